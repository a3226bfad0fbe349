package admin

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/vcl/vcl/localserve/internal/vm"
)

// A problem is an error in the shape that Fastly's clients read.
type problem struct {
	status int
	Msg    string `json:"msg"`
	Detail string `json:"detail,omitempty"`
}

func (p *problem) Error() string { return p.Msg + ": " + p.Detail }

var errCredentials = &problem{status: http.StatusUnauthorized, Msg: "Provided credentials are missing or invalid"}

func notFound(format string, args ...any) *problem {
	return &problem{http.StatusNotFound, "Record not found", fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) *problem {
	return &problem{http.StatusBadRequest, "Bad request", fmt.Sprintf(format, args...)}
}

func duplicate(format string, args ...any) *problem {
	return &problem{http.StatusConflict, "Duplicate record", fmt.Sprintf(format, args...)}
}

func forbidden(format string, args ...any) *problem {
	return &problem{http.StatusForbidden, "Forbidden", fmt.Sprintf(format, args...)}
}

// problemOf gives the store's errors a status.
func problemOf(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if errors.Is(err, vm.ErrNotFound) {
		return notFound("%v", err)
	}
	return badRequest("%v", err)
}

type success struct {
	Status string `json:"status"`
	ID     string `json:"id,omitempty"`
}

var done = success{Status: "ok"}

func respond(w http.ResponseWriter, reply any, err error) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	if p, ok := reply.(page); ok {
		w.Header()["Link"], reply = p.links, p.records
	}
	if err != nil {
		p := problemOf(err)
		w.WriteHeader(p.status)
		reply = p
	}
	_ = json.NewEncoder(w).Encode(reply) // the client has gone
}
