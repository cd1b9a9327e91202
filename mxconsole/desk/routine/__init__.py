"""What the desk does alike every day: where its files arrive and go, and the reasons that it gives again."""
