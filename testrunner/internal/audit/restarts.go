package audit

import (
	"slices"
	"strings"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/testrunner/internal/cases"
	"github.com/vcl/vcl/testrunner/internal/lineage"
)

// restartRereads checks that vcl_recv, when it runs again, does not undo what it made of a header the first time.
func restartRereads(t *trial) (faults []fault) {
	restart := slices.IndexFunc(t.Trace.Events, func(e trace.Event) bool {
		return e.Kind == trace.Restart && !e.Shield
	})
	if restart < 0 || t.Trace.Restarts > 1 {
		return nil
	}
	events := t.Events()
	for i := restart; i < len(events); i++ {
		write := &events[i]
		if write.Kind != trace.Write || write.State != builtin.Recv || write.Shield ||
			!strings.HasPrefix(write.Name, "req.http.") {
			continue
		}
		if first, found := undoneWrite(t, i, restart); found {
			faults = append(faults, fault{
				cause: write.Span, label: "after the restart, the test sees the new value and leads here",
				related: []diag.Related{
					{Span: first.Span, Message: "the first time, this replaces the value that was tested"},
				},
				message: "a restart undoes what vcl_recv made of " + write.Name,
				help:    "run this part of vcl_recv only if (req.restarts == 0)",
				proof:   t.c, expect: cases.ExpectValue("vcl_recv:"+write.Name, first.Value),
			})
		}
	}
	return faults
}

// undoneWrite returns the write before the restart that the write at an event undoes:
// both hang on one test of that same header, and nothing on the way asks about restarts.
func undoneWrite(t *trial, event, restart int) (first *trace.Event, found bool) {
	events := t.Events()
	second := &events[event]
	source := events.Source(lineage.Ref(second.Name), event)
	if source.Kind != lineage.Written || source.Event > restart || lineage.Amends(events.Statement(event)) {
		return nil, false
	}
	first = &events[source.Event]
	if first.State != builtin.Recv || first.NotSet || first.Span == second.Span || first.Value == second.Value {
		return nil, false
	}
	before, after := events.SliceAt(source.Event, true), events.SliceAt(event, true)
	test := events.Guard(source.Event)
	return first, test >= 0 && events.SliceAt(test, false).Reads(second.Name) &&
		slices.ContainsFunc(after.Terms, func(term *trace.Term) bool {
			return term.Node == events[test].Term.Node && term.Event > restart
		}) && !anyMentions(append(conditions(before), conditions(after)...), reads("req.restarts"))
}
