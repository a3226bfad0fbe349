package services

import (
	"slices"

	"github.com/vcl/vcl/parse/check"
)

// ShieldAll returns some shields, and one more for each of a program's origins that then has none.
func ShieldAll(program *check.Program, shields []Shield) []Shield {
	shields = slices.Clip(shields)
	for _, b := range program.Backends {
		asked := slices.ContainsFunc(shields, func(shield Shield) bool { return shield.Backend == b.Name })
		if b.Director == nil && b.Shield == nil && !asked {
			shields = append(shields, Shield{Backend: b.Name})
		}
	}
	return shields
}
