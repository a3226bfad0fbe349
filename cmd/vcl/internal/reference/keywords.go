package reference

// DeclarationKeywords returns the words that open a declaration.
func DeclarationKeywords() []string {
	return []string{"sub", "backend", "director", "table", "acl", "ratecounter", "penaltybox"}
}

// StatementKeywords returns the words that open a statement.
func StatementKeywords() []string {
	return []string{
		"set", "unset", "add", "remove", "declare", "if", "else", "switch", "call", "return",
		"error", "restart", "synthetic", "synthetic.base64", "esi", "log", "goto", "include",
	}
}
