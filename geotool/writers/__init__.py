"""From a Result to files. Writers know nothing of any study."""
