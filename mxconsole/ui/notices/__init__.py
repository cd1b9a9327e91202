"""What any screen with a notice needs: copying, saving and marking it, and the directory of firms."""
