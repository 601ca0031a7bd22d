"""The parts that the forms of all menus are built from."""
