package traffic

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/netip"
	"strconv"
	"strings"

	"github.com/vcl/vcl/testrunner/internal/cases"
)

// logLinePattern finds, after any prefix such as syslog's, the request and the
// status of the common format, and the Referer and User-Agent of the combined one.
const logLinePattern = `"([A-Z]+) (\S+)(?: HTTP/[\d.]+)?" (\d{3})(?: \S+ "((?:[^"\\]|\\.)*)" "((?:[^"\\]|\\.)*)")?`

func (r *Reader) parseLine(line string) (cases.Round, error) {
	if found := r.logLine.FindStringSubmatch(line); found != nil && !strings.HasSuffix(line, "}") {
		return r.parseLogEntry(line, found)
	}
	endsInObject := strings.Contains(line, `{"`) && strings.HasSuffix(line, "}")
	if endsInObject || line[0] == '{' {
		return r.parseObject(line[strings.IndexByte(line, '{'):])
	}
	line = strings.Trim(line, `"`) // as a spreadsheet saves a cell with a comma
	if method, url, found := strings.Cut(strings.Replace(line, "\t", " ", 1), " "); found &&
		!strings.Contains(method, "/") {
		url, _, _ = strings.Cut(strings.TrimSpace(url), " HTTP/")
		return r.round(method, url)
	}
	return r.round(http.MethodGet, line)
}

func (r *Reader) parseLogEntry(line string, found []string) (cases.Round, error) {
	round, err := r.round(found[1], found[2])
	status, _ := strconv.Atoi(found[3]) // three digits
	answered(&round, status)
	addHeader(&round, "Referer", found[4])
	addHeader(&round, "User-Agent", found[5])
	for word := range strings.FieldsSeq(line[:strings.Index(line, found[0])]) {
		if addr, notAddress := netip.ParseAddr(word); notAddress == nil {
			round.IP = addr
			break
		}
	}
	return round, err
}

func addHeader(round *cases.Round, name, value string) {
	if value != "" && value != "-" && value != "(null)" && !strings.ContainsAny(value, "\r\n") {
		cases.SetHeader(&round.Header, name, strings.TrimSpace(value))
	}
}

// parseObject reads a JSON log line, by the names that log formats commonly give its fields.
func (r *Reader) parseObject(line string) (cases.Round, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal([]byte(line), &fields); err != nil {
		return cases.Round{}, r.refuse("the line is not JSON: " + err.Error())
	}
	field := func(names ...string) (text string) {
		for _, name := range names {
			if raw := fields[name]; text == "" && json.Unmarshal(raw, &text) != nil {
				text = string(raw)
			}
		}
		return text
	}
	url := field("url", "request_url", "request_uri", "uri", "path")
	if url == "" {
		return cases.Round{}, r.refuse(`the object has no "url"`)
	}
	round, err := r.round(cmp.Or(field("method", "request_method"), http.MethodGet), url)
	if strings.HasPrefix(url, "/") {
		round.URL.Host = cmp.Or(field("host", "request_host"), round.URL.Host)
	}
	status, _ := strconv.Atoi(field("status", "response_status")) // if there is one
	answered(&round, status)
	round.IP, _ = netip.ParseAddr(field("client_ip", "ip", "remote_addr")) // likewise
	addHeader(&round, "Referer", field("referer", "request_referer"))
	addHeader(&round, "User-Agent", field("user_agent", "request_user_agent"))
	return round, err
}
