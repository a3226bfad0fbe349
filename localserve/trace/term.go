package trace

import (
	"iter"
	"time"

	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/check"
)

// A Term is a statement as it ran, or one of its expressions with the value
// that it had. For
//
//	if (req.url.ext == "css" && req.http.Cookie) { ... }
//
// on a request for /a.png, the statement holds the &&, which is 0. That holds
// only the ==, which holds req.url.ext, which is "png". Constants are left out,
// and so is what was never evaluated.
type Term struct {
	Node check.Node
	// Value is in VCL's string form, in which a BOOL is "1" or "0".
	Value  string
	NotSet bool
	// Parts are in the order of evaluation. The last part of a typed
	// subroutine's call is the return statement that gave its value.
	Parts []*Term
	// Event is how many events the trace held when the evaluation began.
	Event int
}

// True reports whether the term is a BOOL that held.
func (t *Term) True() bool { return t.Value == "1" }

// Tests yields the tests of a condition that were evaluated: the BOOL terms
// that its &&, || and ! combine. The last one decided the condition.
// For a switch it yields the subject.
func (t *Term) Tests() iter.Seq[*Term] {
	return func(yield func(*Term) bool) { t.tests(yield) }
}

func (t *Term) tests(yield func(*Term) bool) bool {
	switch t.Node.(type) {
	case *check.If, *check.Switch, *check.Logical, *check.Not:
		for _, part := range t.Parts {
			if !part.tests(yield) {
				return false
			}
		}
		return true
	}
	return yield(t)
}

// Operands returns what a test looked at: the sides of a comparison or a match
// that are not constant, or else the value itself.
func (t *Term) Operands() []*Term {
	switch t.Node.(type) {
	case *check.Compare, *check.Match, *check.Convert:
		var operands []*Term
		for _, part := range t.Parts {
			operands = append(operands, part.Operands()...)
		}
		return operands
	case *check.FuncCall:
		if t.Node.(check.Expr).Type() == builtin.Bool && len(t.Parts) > 0 {
			return t.Parts
		}
	}
	return []*Term{t}
}

// A Stored is what a fetch left in a node's cache.
type Stored struct {
	// Marker says that it is a hit-for-pass marker, and no object.
	Marker                                  bool
	Status                                  int
	TTL, StaleIfError, StaleWhileRevalidate time.Duration
	SurrogateKeys                           []string
	// Key is what vcl_hash added, each part followed by "#".
	Key string
	// Vary holds the request headers that a later request must share.
	Vary []Varied
}

// Varied is a header that an object varies on, as its request had it.
type Varied struct {
	Name, Value string
	NotSet      bool
}
