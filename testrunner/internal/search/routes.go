package search

import "fmt"

// maxRoutes bounds the cases that are kept only for their route.
const maxRoutes = 32

// takesNewRoute reports whether the versions decided the tests of the focus in
// a new combination. Such a case may run nothing new and yet be one edit from a
// difference, as when a path that only the newer pattern matches still lacks the
// query that the branch removes.
func (s *Search) takesNewRoute(t trial) bool {
	if len(s.routes) >= maxRoutes {
		return false
	}
	var route uint64
	decided := map[*site]bool{}
	for _, sightings := range t.sightings {
		for _, seen := range sightings {
			if at := seen.site; at.focus && at.kind == branchGoal && !decided[at] {
				decided[at], route = true, digest(route, fmt.Sprint(at.node.Span().Start, seen.outcome))
			}
		}
	}
	known := s.routes[route]
	s.routes[route] = true
	return len(decided) > 0 && !known
}
