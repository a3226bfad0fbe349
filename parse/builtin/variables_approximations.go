package builtin

// The ways in which many variables differ from Fastly's.
const (
	standIn    = "It is a fixed stand-in."
	overTLS    = "It is a fixed stand-in, which only requests over TLS have."
	inert      = "It starts as a fixed stand-in, and setting it changes only what is read back."
	noFirewall = "No firewall runs."
	fromGeo    = "It comes from geo.database in vcl.toml, or is that of San Francisco."
	fromAgent  = "It is read from User-Agent by other rules than Fastly's."
	byPOP      = "Only the larger POPs are known, and any other is taken to be beside LHR."
	exactCount = "It is exact, where Fastly's is an estimate."
	ownDigest  = "The digest is the key's SHA-256, and Fastly's is not published."
	unresolved = "A host name is not resolved, and reads as 127.0.0.1."
	fixedID    = "The service ID before the name is a fixed stand-in."
)
