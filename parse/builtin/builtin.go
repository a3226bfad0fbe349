// Package builtin is the catalogue of what Fastly provides: variables,
// functions, the states of a request with their legal returns, and limits.
//
// The checker, the engine, the editor's hover and the reference pages all read
// it, so they cannot disagree. Start at [LookupVariable], [LookupFunction] and
// [State]. Everything here is constant: do not modify what it returns.
package builtin

import "slices"

// A Type is the type of a value or of a function's parameter.
type Type uint8

// The types. Those from String to Regex can be declared.
const (
	Invalid Type = iota // of an expression that has an error
	Void
	String
	Integer
	Float
	Bool
	RTime
	Time
	IP
	Backend
	ACL
	Regex
	Table
	RateCounter
	PenaltyBox
	Header // a header itself, rather than its value
	Word   // a bare word, one of a parameter's choices
)

var typeNames = [...]string{
	"invalid", "VOID", "STRING", "INTEGER", "FLOAT", "BOOL", "RTIME", "TIME", "IP", "BACKEND",
	"ACL", "REGEX", "TABLE", "RATECOUNTER", "PENALTYBOX", "HEADER", "ID",
}

func (t Type) String() string { return typeNames[t] }

// LookupType returns the type that a declaration calls name.
func LookupType(name string) (Type, bool) {
	t := Type(max(slices.Index(typeNames[:], name), 0))
	return t, String <= t && t <= Regex
}

// A Message is one of the HTTP messages whose headers VCL can reach.
type Message uint8

// The messages.
const (
	Req Message = iota
	Bereq
	Beresp
	Obj
	Resp
)

var messageNames = [...]string{"req", "bereq", "beresp", "obj", "resp"}

func (m Message) String() string { return messageNames[m] }

// LookupMessage returns the message called name, such as "beresp".
func LookupMessage(name string) (Message, bool) {
	index := slices.Index(messageNames[:], name)
	return Message(max(index, 0)), index >= 0
}
