package parse

// A Token is a word, literal, sign or comment.
type Token struct {
	Range
	Kind Kind
	Op   Op // which one, for an Operator
}

// A Kind is a class of token.
type Kind uint8

// The kinds of token.
const (
	EOF     Kind = iota
	Illegal      // a stray character, a placeholder, or a string or comment with no end
	Comment      // without its line end
	Word         // a keyword or a name, with its dots and subfield
	Number       // with any unit that touches it, and without its sign
	String
	LongString
	Operator

	LeftParen
	RightParen
	LeftBrace
	RightBrace
	Comma
	Semicolon
	Colon
	Dot
	Bang
	Slash
	Percent
)

// signs spells the kinds that are a single character, from LeftParen on.
const signs = "(){},;:.!/%"

// quoted returns a sign as messages show it.
func (k Kind) quoted() string { return `"` + signs[k-LeftParen:][:1] + `"` }

func isStatementKeyword(word string) bool {
	switch word {
	case "add", "break", "call", "case", "declare", "default", "else", "elseif", "elsif", "error",
		"esi", "fallthrough", "goto", "if", "include", "log", "remove", "restart", "return", "set",
		"switch", "synthetic", "synthetic.base64", "unset":
		return true
	}
	return false
}

func isDeclarationKeyword(word string) bool {
	switch word {
	case "acl", "backend", "describe", "director", "import", "penaltybox", "pragma", "ratecounter",
		"sub", "table":
		return true
	}
	return false
}

func isKeyword(word string) bool { return isStatementKeyword(word) || isDeclarationKeyword(word) }

func isElse(word string) bool { return word == "else" || word == "elseif" || word == "elsif" }
