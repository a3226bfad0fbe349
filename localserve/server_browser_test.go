package localserve_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/trace"
)

// A browser is a headless Chromium with one page, driven by the DevTools protocol over a pipe.
type browser struct {
	*testing.T
	commands *os.File
	replies  *bufio.Reader
	session  string
	lastID   int
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "google-chrome", "chromium-browser"} {
		if path, err := exec.LookPath(name); err == nil && runtime.GOOS != "windows" && !testing.Short() {
			return path
		}
	}
	t.Skip("needs Chromium on the PATH, a system that can hand it pipes, and a few seconds")
	return ""
}

func openBrowser(t *testing.T, url string) *browser {
	path := findChromium(t)
	profile, err := os.MkdirTemp("", "chromium") // not t.TempDir, which fails if a helper process still writes there
	if err != nil {
		t.Fatal(err)
	}
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--window-size=1280,800",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", // it can reach nothing else
		"--remote-debugging-pipe",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	process := exec.CommandContext(ctx, path, args...)
	itsInput, commands, err1 := os.Pipe()
	replies, itsOutput, err2 := os.Pipe()
	process.ExtraFiles = []*os.File{itsInput, itsOutput}
	if err := process.Start(); err != nil || err1 != nil || err2 != nil {
		t.Fatal(err, err1, err2)
	}
	itsInput.Close()
	itsOutput.Close()
	t.Cleanup(func() {
		commands.Close() // at which it quits
		_ = process.Wait()
		cancel()
		replies.Close()
		_ = os.RemoveAll(profile)
	})

	b := &browser{T: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url":"about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId":%q,"flatten":true}`, target)).SessionID
	b.call("Page.navigate", fmt.Sprintf(`{"url":%q}`, url))
	return b
}

// A result has the fields of every reply that is read.
type result struct {
	TargetID, SessionID string
	ExceptionDetails    json.RawMessage
}

func (b *browser) call(method, params string) result {
	b.Helper()
	b.lastID++
	session := ""
	if b.session != "" {
		session = fmt.Sprintf(`,"sessionId":%q`, b.session)
	}
	fmt.Fprintf(b.commands, `{"id":%d,"method":%q,"params":%s%s}`+"\x00", b.lastID, method, params, session)
	for {
		text, err := b.replies.ReadBytes(0)
		if err != nil {
			b.Fatalf("%s %s: the browser has ended, or was ended for taking too long: %v", method, params, err)
		}
		var reply struct {
			ID     int
			Result result
			Error  json.RawMessage
		}
		if json.Unmarshal(text[:len(text)-1], &reply) != nil || reply.ID != b.lastID {
			continue // an event
		}
		if reply.Error != nil || reply.Result.ExceptionDetails != nil {
			b.Fatalf("%s %s: %s%s", method, params, reply.Error, reply.Result.ExceptionDetails)
		}
		return reply.Result
	}
}

// pageHelpers are in scope for what a test runs in the page.
const pageHelpers = `
const all = (selector) => [...document.querySelectorAll(selector)];
const shown = (selector, text = "") => all(selector).filter((e) => e.checkVisibility() && e.textContent.includes(text));
const click = (selector, text) => shown(selector, text)[0].dispatchEvent(new MouseEvent("click", { bubbles: true }));
const type = (selector, value) => Object.assign(all(selector)[0], { value }).dispatchEvent(new Event("input"));
`

// do runs a script in the page, and then waits for a condition to hold.
func (b *browser) do(script, condition string) {
	b.Helper()
	expression, _ := json.Marshal(fmt.Sprintf(`(async () => { %s %s;
		for (const end = Date.now() + 30000; !(%s); await new Promise((go) => setTimeout(go, 20))) {
			if (Date.now() > end) throw new Error("it never held on: " + document.body.innerText);
		}
	})()`, pageHelpers, script, condition))
	b.call("Runtime.evaluate", fmt.Sprintf(`{"expression":%s,"awaitPromise":true}`, expression))
}

func TestInspectorPageInABrowser(t *testing.T) {
	in := startInspected(t, trace.States)
	in.visit("/<img/src=x>")
	in.visit("/admin")
	b := openBrowser(t, in.url()+"#1")

	// It opens with the picture and the lost write, and fits the window. Markup stays text.
	b.do("", `shown("h2", "GET /<img/src=x>").length == 1 && all("img").length == 0`)
	b.do("", `all(".chip text").map((e) => e.textContent).join(" ") == "recv hash miss 200 fetch deliver log"`)
	b.do("", `shown(".lane").length == 3 && shown(".troubles .lost", "main.vcl:7").length == 1`)
	b.do("", `shown(".steps .entry").length == 0 && all("#story")[0].scrollHeight <= all("#story")[0].clientHeight`)

	b.do(`click(".chip", "vcl_recv")`, `shown(".condition", "req.http.Admin is not set").length == 1`)
	b.do(`type("#find", "beresp.http.surrogate-key")`, `shown(".step").length == 1 && shown(".condition").length == 0`)
	b.do(`click("summary", "response body")`, `shown(".body pre", "hello").length == 1`)

	b.do("", `shown("#list li").length == 2`)
	b.do(`type("#filter", "4xx get")`, `shown("#list li").length == 1 && shown("#list li", "/admin").length == 1`)
	b.do(`type("#filter", "-admin")`, `shown("#list li").length == 1 && shown("#list li", "img").length == 1`)

	b.do(`click("button", "Replay")`, `shown("h2", "200 HIT").length == 1 && shown("#list li").length == 2`)
	b.do(`click("a", "Cache")`, `shown("#cache td", "example.com/<img/src=x>").length == 2`)
}
