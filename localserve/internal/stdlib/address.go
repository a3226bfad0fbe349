package stdlib

import (
	"encoding/binary"
	"net/netip"
	"strconv"
	"strings"
)

// ParseIP is std.ip and std.str2ip. The zero Addr means that neither text is an address.
func ParseIP(s, fallback string) netip.Addr { return either(Address, s, fallback) }

// ParseAnyIP is std.anystr2ip, which also reads all that C's inet_aton does.
func ParseAnyIP(s, fallback string) netip.Addr { return either(looseIP, s, fallback) }

func either(parse func(string) netip.Addr, s, fallback string) netip.Addr {
	if addr := parse(s); addr.IsValid() {
		return addr
	}
	return parse(fallback)
}

// Address returns the address that s spells, which is not set if it spells none.
func Address(s string) netip.Addr {
	if addr, err := netip.ParseAddr(s); err == nil && addr.Zone() == "" {
		return addr
	}
	return netip.Addr{}
}

func looseIP(s string) netip.Addr {
	parts := strings.SplitN(s, ".", 4)
	var sum uint64
	for i, part := range parts {
		base, bits := 10, 8
		if hasHexPrefix(part) {
			part, base = part[2:], 16
		} else if strings.HasPrefix(part, "0") {
			base = 8
		}
		if i == len(parts)-1 {
			bits = 32 - 8*i
		}
		n, err := strconv.ParseUint(part, base, bits)
		if err != nil {
			return Address(s)
		}
		sum = sum<<bits | n
	}
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], uint32(sum))
	return netip.AddrFrom4(octets)
}

// ExtractBits is addr.extract_bits. Bit 0 is the least significant, and an
// IPv4 address has zeros above its 32.
func ExtractBits(addr netip.Addr, start, count int64) int64 {
	octets := addr.AsSlice()
	var bits int64
	for i := range min(count, 32) {
		if at := start + i; at >= 0 && at/8 < int64(len(octets)) {
			bits |= int64(octets[len(octets)-1-int(at/8)]>>(at%8)&1) << i
		}
	}
	return bits
}
