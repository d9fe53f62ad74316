"""From a QuickFIX settings file to the config that admits its client."""
