"""mxconsole."""
