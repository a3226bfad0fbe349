package pull

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
)

// settings are a JSON object: a resource of the API, or what it becomes in
// settings.json, which has the names and types of Fastly's Terraform provider.
type settings map[string]json.RawMessage

func (s settings) scalar(key string) (value scalar) {
	_ = json.Unmarshal(s[key], &value) // one that is missing is empty
	return value
}

// A kind is a list of settings. Only the fields that it names are copied, so
// that a credential cannot reach the folder by way of a field that is new.
type kind struct {
	route, block string
	// These hold names, apart by spaces. "a=b" is the API's b, written as a.
	texts, numbers, flags, lists string
}

func (k kind) isModelled() bool { return k.texts != "" }

func serviceKind() kind {
	return kind{
		route:   "settings",
		texts:   "default_host=general.default_host",
		numbers: "default_ttl=general.default_ttl stale_if_error_ttl=general.stale_if_error_ttl",
		flags:   "stale_if_error=general.stale_if_error",
	}
}

func listKinds() []kind {
	kinds := []kind{{
		route: "backend", block: "backend",
		texts: "address override_host shield request_condition healthcheck " +
			"ssl_cert_hostname ssl_sni_hostname ssl_ciphers min_tls_version max_tls_version",
		numbers: "port weight connect_timeout first_byte_timeout between_bytes_timeout keepalive_time max_conn",
		flags:   "use_ssl ssl_check_cert auto_loadbalance",
	}, {
		route: "healthcheck", block: "healthcheck", texts: "host path method http_version", lists: "headers",
		numbers: "expected_response check_interval timeout window threshold initial",
	}, {
		route: "director", block: "director", texts: "shield", numbers: "type quorum retries", lists: "backends",
	}, {
		route: "condition", block: "condition", texts: "type statement", numbers: "priority",
	}, {
		route: "header", block: "header", numbers: "priority", flags: "ignore_if_set",
		texts: "type action destination=dst source=src regex substitution " +
			"request_condition cache_condition response_condition",
	}, {
		route: "request_settings", block: "request_setting", numbers: "max_stale_age",
		texts: "action default_host hash_keys xff request_condition",
		flags: "force_ssl force_miss bypass_busy_wait geo_headers",
	}, {
		route: "cache_settings", block: "cache_setting", texts: "action cache_condition", numbers: "ttl stale_ttl",
	}, {
		route: "response_object", block: "response_object", numbers: "status",
		texts: "response content content_type request_condition cache_condition",
	}, {
		route: "gzip", block: "gzip", texts: "cache_condition", lists: "content_types extensions",
	},
		// These are not modelled. Their names are kept, so that every run says so.
		{route: "rate-limiters", block: "rate_limiter"},
		{route: "pool", block: "pool"},
	}
	const providers = "blobstorage=azureblob bigquery cloudfiles datadog digitalocean elasticsearch ftp gcs " +
		"googlepubsub=pubsub grafanacloudlogs heroku honeycomb https kafka kinesis logentries loggly logshuttle " +
		"newrelic newrelicotlp openstack papertrail s3 scalyr sftp splunk sumologic syslog"
	for provider := range strings.FieldsSeq(providers) {
		block, route := bothNames(provider)
		kinds = append(kinds, kind{
			route: "logging/" + route, block: "logging_" + block,
			texts: "format placement response_condition", numbers: "format_version",
		})
	}
	return kinds
}

func bothNames(field string) (ours, theirs string) {
	ours, theirs, _ = strings.Cut(field, "=")
	return ours, cmp.Or(theirs, ours)
}

// convert returns the fields of a resource that shape a request, with their proper types.
func (k kind) convert(resource settings) settings {
	block := settings{}
	for field := range strings.FieldsSeq(k.texts + " name") {
		if ours, theirs := bothNames(field); resource.scalar(theirs) != "" {
			block[ours] = encode(resource.scalar(theirs))
		}
	}
	for field := range strings.FieldsSeq(k.numbers) {
		ours, theirs := bothNames(field)
		if n, err := strconv.Atoi(string(resource.scalar(theirs))); err == nil {
			block[ours] = encode(n)
		}
	}
	for field := range strings.FieldsSeq(k.flags) {
		if ours, theirs := bothNames(field); resource.scalar(theirs) != "" {
			block[ours] = encode(resource.scalar(theirs).isTrue())
		}
	}
	for field := range strings.FieldsSeq(k.lists) {
		var items []string
		if json.Unmarshal(resource[field], &items) != nil {
			items = strings.Fields(string(resource.scalar(field)))
		}
		if len(items) > 0 {
			block[field] = encode(items)
		}
	}
	return block
}

// encode leaves the && of a condition, and the < of a page, as they were typed.
func encode[T any](value T) json.RawMessage {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(value) // all that is given here can be encoded
	return out.Bytes()
}

func (f *fetcher) readSettings(ctx context.Context) error {
	general, err := getOne[settings](ctx, f.client, f.versionPath(serviceKind().route))
	if err = f.unlessAbsent(serviceKind().route, err); err != nil {
		return err
	}
	f.settings = serviceKind().convert(general)
	f.domains, err = getList[domain](ctx, f.client, f.versionPath("domain"), nil)
	return f.unlessAbsent("domain", err)
}

// unlessAbsent lets a pull go on without a route that Fastly has retired, as it
// does those of logging providers.
func (f *fetcher) unlessAbsent(route string, err error) error {
	if errors.Is(err, errNotFound) && route != "backend" {
		f.absent = append(f.absent, route)
		return nil
	}
	return err
}

func (f *fetcher) readSettingLists(ctx context.Context) error {
	for _, k := range listKinds() {
		resources, err := getList[settings](ctx, f.client, f.versionPath(strings.Split(k.route, "/")...), nil)
		if err = f.unlessAbsent(k.route, err); err != nil {
			return err
		}
		var blocks []settings
		for _, resource := range resources {
			blocks = append(blocks, k.convert(resource))
			f.noteLeftOut(k, resource)
		}
		if len(blocks) > 0 {
			f.settings[k.block] = encode(blocks)
		}
	}
	if len(f.absent) > 0 {
		f.note("the API answers 404 for these, so none was copied: %s", strings.Join(f.absent, ", "))
	}
	return nil
}

func (f *fetcher) noteLeftOut(k kind, resource settings) {
	switch name := resource.scalar("name"); {
	case !k.isModelled():
		f.note("%s %q is not modelled, and does nothing here", strings.ReplaceAll(k.block, "_", " "), name)
	case strings.HasPrefix(k.route, "logging/"):
		f.note("logging endpoint %q is copied without its address and credentials", name)
	case resource.scalar("ssl_client_key")+resource.scalar("ssl_client_cert")+resource.scalar("ssl_ca_cert") != "":
		f.note("backend %q is copied without its certificates and key", name)
	}
}
