"""Reading and writing: scenarios, stop lists, instances and exports."""
