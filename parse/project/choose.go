package project

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/project/internal/tfconfig"
	"github.com/vcl/vcl/parse/source"
)

// A terraformOrigin says which resource a service is. It is zero for a service that is not Terraform's.
type terraformOrigin struct {
	address string
	// name is empty if it is not known.
	name string
	// module declares it, and root calls that or is that. A plan's service has neither.
	root, module *tfconfig.Module
	// files holds those that its code comes from, once that has been asked.
	files map[*source.File]bool
}

// Resource names the Terraform resource that the service is, in a form that
// [Options.Service] takes: its address, after the root module's folder and a
// colon unless it is a plan's. It is empty for any other service.
func (s *Service) Resource() string {
	if s.origin.root == nil {
		return s.origin.address
	}
	return filepath.ToSlash(s.origin.root.Dir) + ":" + s.origin.address
}

// aliases returns what --service may call a service, from the most exact to the
// least. One that does not apply is empty.
func (s *Service) aliases() []string {
	o := s.origin
	start := max(strings.LastIndex(o.address, "fastly_service_"), 0)
	call, resource := strings.TrimSuffix(strings.TrimPrefix(o.address[:start], "module."), "."), o.address[start:]
	_, label, _ := strings.Cut(resource, ".")
	var rootDir, moduleDir string
	if o.root != nil {
		rootDir, moduleDir = filepath.ToSlash(o.root.Dir), filepath.ToSlash(o.module.Dir)
	}
	return []string{o.name, o.address, call, label, resource, rootDir, moduleDir, s.Resource()}
}

// withAlias returns the services that the most exact meaning of name fits.
func withAlias(services []*Service, name string) []*Service {
	for level := 0; len(services) > 0 && level < len(services[0].aliases()); level++ {
		fits := slices.DeleteFunc(slices.Clone(services), func(s *Service) bool { return s.aliases()[level] != name })
		if len(fits) > 0 {
			return fits
		}
	}
	return nil
}

// listAliases lists a name for each of the services that picks it alone, as a shell
// needs it. They are all of one kind: the one that makes the list shortest.
func listAliases(services []*Service) string {
	best := ""
	for level := range services[0].aliases() {
		var names []string
		for _, s := range services {
			if alias := s.aliases()[level]; alias != "" && slices.Equal(withAlias(services, alias), []*Service{s}) {
				names = append(names, shellWord(alias))
			} else {
				names = append(names, shellWord(s.Resource()))
			}
		}
		if list := strings.Join(names, ", "); best == "" || len(list) < len(best) {
			best = list
		}
	}
	return best
}

// shellWord quotes all but a name, a path or an address, so that it can be pasted after --service.
func shellWord(text string) string {
	if isName(strings.NewReplacer("/", "", ":", "").Replace(text)) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// chooseByName returns the services of Terraform's that name means, or all the services if it is empty.
func chooseByName(services []*Service, name, searched string) ([]*Service, error) {
	if name == "" {
		return services, nil
	}
	services = declaredAmong(services)
	if len(services) == 0 {
		return nil, fmt.Errorf("--service chooses among Terraform's services, and %s has none: "+
			"add --terraform PLAN.json or a folder of .tf files", searched)
	}
	if fits := withAlias(services, name); fits != nil {
		return fits, nil
	}
	return nil, fmt.Errorf("%s has no service %q; it has %s", searched, name, listAliases(services))
}

// chooseOne returns the only service of Terraform's that name means.
func chooseOne(services []*Service, name, searched string) (*Service, error) {
	fits, err := chooseByName(services, name, searched)
	if err != nil {
		return nil, err
	}
	if len(fits) > 1 {
		return nil, fmt.Errorf("%s has several services (%s): choose one with --service",
			searched, listAliases(services))
	}
	return fits[0], nil
}

func declaredAmong(services []*Service) []*Service {
	return slices.DeleteFunc(slices.Clone(services), func(s *Service) bool { return s.origin.address == "" })
}

// describePaths words paths for a message.
func describePaths(paths ...string) string {
	if len(paths) == 1 && filepath.Clean(paths[0]) == "." {
		return "this folder"
	}
	return strings.Join(paths, ", ")
}
