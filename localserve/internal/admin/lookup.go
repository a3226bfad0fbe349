package admin

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"

	"github.com/vcl/vcl/parse/builtin"
)

// onlyVersion is the version that is always active, whatever has been reloaded.
const onlyVersion = 1

type versionRecord struct {
	ServiceID string `json:"service_id"`
	Number    int    `json:"number"`
	Active    bool   `json:"active"`
	Locked    bool   `json:"locked"`
	times
}

type serviceRecord struct {
	ID       string          `json:"id"`
	Name     string          `json:"name"`
	Type     string          `json:"type"`
	Versions []versionRecord `json:"versions"`
	times
}

// A containerRecord describes a dictionary or an ACL.
type containerRecord struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	ServiceID string `json:"service_id"`
	// Version is a number for a dictionary, and a string for an ACL.
	Version   json.RawMessage `json:"version"`
	WriteOnly *bool           `json:"write_only,omitempty"` // of a dictionary
	times
}

func (a *api) activeVersion(r *http.Request) versionRecord {
	return versionRecord{r.PathValue("service"), onlyVersion, true, true, timesAt(a.started)}
}

func (a *api) version(r *http.Request) (any, error) { return a.activeVersion(r), nil }

func (a *api) versions(r *http.Request) (any, error) {
	return []versionRecord{a.activeVersion(r)}, nil
}

func (a *api) theService(r *http.Request) serviceRecord {
	return serviceRecord{
		r.PathValue("service"), "local", "vcl", []versionRecord{a.activeVersion(r)}, timesAt(a.started),
	}
}

func (a *api) service(r *http.Request) (any, error) { return a.theService(r), nil }

func (a *api) serviceDetails(r *http.Request) (any, error) {
	return struct {
		serviceRecord
		Active  versionRecord `json:"active_version"`
		Version versionRecord `json:"version"`
	}{a.theService(r), a.activeVersion(r), a.activeVersion(r)}, nil
}

func (a *api) container(r *http.Request, name, version string, writeOnly *bool) containerRecord {
	return containerRecord{name, name, r.PathValue("service"), []byte(version), writeOnly, timesAt(a.started)}
}

// dictionaries includes the STRING tables of the VCL, which can be edited too.
func (a *api) dictionaries(r *http.Request) []containerRecord {
	records := []containerRecord{}
	for _, table := range a.edge.Program().Tables {
		if table.Type == builtin.String {
			records = append(records, a.container(r, table.Name, strconv.Itoa(onlyVersion), new(false)))
		}
	}
	return records
}

func (a *api) acls(r *http.Request) []containerRecord {
	records := []containerRecord{}
	for _, acl := range a.edge.Program().ACLs {
		records = append(records, a.container(r, acl.Name, strconv.Quote(strconv.Itoa(onlyVersion)), nil))
	}
	return records
}

func (a *api) listDictionaries(r *http.Request) (any, error) { return a.dictionaries(r), nil }
func (a *api) listACLs(r *http.Request) (any, error)         { return a.acls(r), nil }
func (a *api) findDictionary(r *http.Request) (any, error) {
	return find(a.dictionaries(r), "dictionary", r.PathValue("name"))
}

func (a *api) findACL(r *http.Request) (any, error) {
	return find(a.acls(r), "ACL", r.PathValue("name"))
}

func find(records []containerRecord, kind, name string) (any, error) {
	i := slices.IndexFunc(records, func(c containerRecord) bool { return c.Name == name })
	if i < 0 {
		return nil, notFound("the service has no %s named %q", kind, name)
	}
	return records[i], nil
}
