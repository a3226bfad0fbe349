package localserve_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/vcl/vcl/localserve"
	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
)

// An application's own tests can put its VCL in front of it.
func Example() {
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cache-Control", "max-age=60")
		w.Header().Set("Surrogate-Key", "news")
	}))
	defer app.Close()

	server, err := localserve.Start(localserve.ServerConfig{
		HTTP: "127.0.0.1:0",
		Edge: localserve.Options{Nodes: 1},
		Load: func() (service *project.Service, err error) {
			service = project.FromFile(source.New("main.vcl", `
				sub vcl_deliver { set resp.http.State = fastly_info.state; }`))
			service.Origin, err = project.ParseOrigin(app.URL)
			return service, err
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Shutdown(context.Background()) //nolint:errcheck // it fails only when its context ends

	visit := func() {
		response, err := http.Get(fmt.Sprintf("http://%s/news", server.Addr(localserve.HTTPPort)))
		if err != nil {
			log.Fatal(err)
		}
		defer response.Body.Close()
		fmt.Println(response.Status, response.Header.Get("State"))
	}
	visit()
	visit()
	server.Edge().PurgeKey("news", false)
	visit()
	// Output:
	// 200 OK MISS
	// 200 OK HIT
	// 200 OK MISS
}
