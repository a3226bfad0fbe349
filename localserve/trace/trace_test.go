package trace_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/source"
)

func ExampleTrace_Flow() {
	var t trace.Trace
	enter := func(states ...builtin.State) {
		for _, t.Here.State = range states {
			t.Add(trace.Event{Kind: trace.Enter})
		}
	}
	enter(builtin.Recv, builtin.Hash)
	t.Add(trace.Event{Kind: trace.HandOff})
	enter(builtin.Hit)
	t.Add(trace.Event{Kind: trace.HandBack})
	enter(builtin.Deliver, builtin.Log)
	fmt.Println(t.Flow())
	// Output: recv hash > hit < deliver log
}

func TestLostWrites(t *testing.T) {
	user := source.Span{File: source.New("main.vcl", "")}
	event := func(kind trace.Kind, name, value string) trace.Event {
		return trace.Event{Kind: kind, Span: user, Name: name, Value: value}
	}
	write := event(trace.Write, "req.http.A", "1")
	atShield := write
	atShield.POP = "IAD"
	for _, test := range []struct {
		name          string
		onFetch, then []trace.Event
		want          []trace.LostWrite
	}{
		{
			"read", []trace.Event{write}, []trace.Event{event(trace.Read, "req.http.a", "")},
			[]trace.LostWrite{{Write: 1, Read: 3}},
		},
		{"never read", []trace.Event{write}, nil, []trace.LostWrite{{Write: 1, Read: -1}}},
		{
			"written again", []trace.Event{write}, []trace.Event{write, event(trace.Read, "req.http.A", "")},
			[]trace.LostWrite{{Write: 1, Read: -1}},
		},
		{"response", []trace.Event{event(trace.Write, "beresp.http.A", "1")}, nil, nil},
		{"another POP's", []trace.Event{atShield}, nil, nil},
	} {
		story := trace.Trace{
			Events: slices.Concat([]trace.Event{{Kind: trace.HandOff}}, test.onFetch,
				[]trace.Event{{Kind: trace.HandBack}}, test.then),
		}
		if got := story.LostWrites(); !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, got, test.want)
		}
	}
}
