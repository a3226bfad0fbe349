package vm

import (
	"cmp"
	"net/netip"
	"time"
)

// A statistic is a figure that only the kernel of a real node has.
type statistic struct {
	name  string
	value int64
}

// tcpInfo is that of a young connection with a round trip of 20 ms and no loss.
var tcpInfo = [...]statistic{
	{"cwnd", 10}, {"tcpi_advmss", 1460}, {"tcpi_bytes_acked", 0}, {"tcpi_bytes_received", 512},
	{"tcpi_data_segs_in", 1}, {"tcpi_data_segs_out", 0}, {"tcpi_delivery_rate", 730_000},
	{"tcpi_delta_retrans", 0}, {"tcpi_last_data_sent", 0}, {"tcpi_max_pacing_rate", 0},
	{"tcpi_min_rtt", 20_000}, {"tcpi_notsent_bytes", 0}, {"tcpi_pacing_rate", 1_460_000}, {"tcpi_pmtu", 1500},
	{"tcpi_rcv_mss", 536}, {"tcpi_rcv_rtt", 20_000}, {"tcpi_rcv_space", 14_600}, {"tcpi_rcv_ssthresh", 64_076},
	{"tcpi_reordering", 3}, {"tcpi_rtt", 20_000}, {"tcpi_rttvar", 10_000}, {"tcpi_segs_in", 3}, {"tcpi_segs_out", 1},
	{"tcpi_snd_cwnd", 10}, {"tcpi_snd_mss", 1460}, {"tcpi_snd_ssthresh", 2_147_483_647}, {"tcpi_total_retrans", 0},
}

var quicStatistics = [...]string{
	"cc.cwnd", "cc.ssthresh", "num_bytes.received", "num_bytes.sent",
	"num_packets.ack_received", "num_packets.decryption_failed", "num_packets.late_acked",
	"num_packets.lost", "num_packets.received", "num_packets.sent",
	"rtt.latest", "rtt.minimum", "rtt.smoothed", "rtt.variance",
}

func connectionVariables() []variable {
	rows := []variable{
		owned("client.identity", clientIdentity, func(c *Context, identity string) { c.Client.Identity = identity }),
		live("client.ip", clientAddress),
		counted("client.port", func(c *Context) int { return int(c.Client.Addr.Port()) }),
		counted("client.requests", func(c *Context) int { return c.Client.Requests }),
		standIn("client.sess_timeout", 10*time.Minute),
		standIn("client.socket.nexthop", loopback()),
		standIn("client.socket.pace", int64(0)),
		standIn("client.socket.ploss", 0.0),
		standIn("client.socket.tcp_info", true),
		standIn("transport.bw_estimate", int64(730_000)),
		standIn("transport.type", "tcp"),
	}
	for _, socket := range [...]string{"client.socket.", "backend.socket."} {
		rows = append(rows, standIn(socket+"congestion_algorithm", "cubic"))
		for _, s := range tcpInfo {
			rows = append(rows, standIn(socket+s.name, s.value))
		}
	}
	for _, name := range quicStatistics {
		rows = append(rows, standIn("quic."+name, int64(0)))
	}
	return rows
}

func clientAddress(c *Context) netip.Addr { return c.Client.Addr.Addr().Unmap().WithZone("") }

func clientIdentity(c *Context) string {
	return cmp.Or(c.Client.Identity, c.formatIP(clientAddress(c)).Text)
}

// firewallVariables belong to a product that Fastly has retired.
func firewallVariables() []variable {
	rows := []variable{standIn("waf.logdata", ""), standIn("waf.message", ""), standIn("waf.sql_injection_score", 0.0)}
	for _, name := range [...]string{"blocked", "executed", "logged", "passed"} {
		rows = append(rows, standIn("waf."+name, false))
	}
	for _, name := range [...]string{
		"anomaly_score", "counter", "failures", "http_violation_score", "inbound_anomaly_score", "lfi_score",
		"php_injection_score", "rce_score", "rfi_score", "rule_id", "session_fixation_score", "severity", "xss_score",
	} {
		rows = append(rows, standIn("waf."+name, int64(0)))
	}
	return rows
}
