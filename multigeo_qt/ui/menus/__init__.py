"""The forms behind the menu items: a module for each menu, or for each large tool of one."""
