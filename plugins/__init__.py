"""Private. The built-in plugins, installed as cantilena_plugins."""
