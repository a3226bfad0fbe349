package vm

func pureFunctions() []function { return nil }
