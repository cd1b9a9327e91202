"""The screens for a product's rules and for the editions."""
