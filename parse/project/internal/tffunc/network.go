package tffunc

import (
	"errors"
	"fmt"
	"math/big"
	"net"
	"net/netip"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/gocty"
)

// A network is a prefix whose addresses can be counted through.
type network struct{ netip.Prefix }

func parseNetwork(v cty.Value) (network, error) {
	if v.IsNull() || v.Type() != cty.String {
		return network{}, errors.New("the network must be a string")
	}
	prefix, err := netip.ParsePrefix(v.AsString())
	if err != nil {
		return network{}, fmt.Errorf("%q is not a network, such as 192.0.2.0/24", v.AsString())
	}
	return network{prefix.Masked()}, nil
}

// sizeAt returns how many addresses a network of this family has if its prefix is so long.
func (n network) sizeAt(bits int) *big.Int {
	return new(big.Int).Lsh(big.NewInt(1), uint(n.Addr().BitLen()-bits))
}

func (n network) address(offset *big.Int) (netip.Addr, error) {
	if offset.Sign() < 0 || offset.Cmp(n.sizeAt(n.Bits())) >= 0 {
		return netip.Addr{}, fmt.Errorf("%s has no room for that", n)
	}
	bytes := n.Addr().AsSlice()
	sum := new(big.Int).SetBytes(bytes)
	address, _ := netip.AddrFromSlice(sum.Add(sum, offset).FillBytes(bytes))
	return address, nil
}

// lengthened returns the length of the prefix with more bits.
func (n network) lengthened(more cty.Value) (int, error) {
	var bits uint8
	more, err := convert.Convert(more, cty.Number)
	if err != nil || gocty.FromCtyValue(more, &bits) != nil || n.Bits()+int(bits) > n.Addr().BitLen() {
		return 0, fmt.Errorf("the prefix of %s cannot be lengthened by that", n)
	}
	return n.Bits() + int(bits), nil
}

func (n network) subnet(offset *big.Int, bits int) (cty.Value, error) {
	address, err := n.address(offset)
	return cty.StringVal(netip.PrefixFrom(address, bits).String()), err
}

func wholeNumber(v cty.Value) (*big.Int, error) {
	const widestAddress = 128
	if number := v.AsBigFloat(); number.IsInt() && number.MantExp(nil) <= widestAddress {
		whole, _ := number.Int(nil)
		return whole, nil
	}
	return nil, errors.New("the number must be whole, and fit an address")
}

// cidrHost counts from the end for a negative number.
func cidrHost(args []cty.Value) (cty.Value, error) {
	n, badNetwork := parseNetwork(args[0])
	offset, badNumber := wholeNumber(args[1])
	if err := errors.Join(badNetwork, badNumber); err != nil {
		return cty.NilVal, err
	}
	if offset.Sign() < 0 {
		offset.Add(offset, n.sizeAt(n.Bits()))
	}
	address, err := n.address(offset)
	return cty.StringVal(address.String()), err
}

func cidrNetmask(args []cty.Value) (cty.Value, error) {
	n, err := parseNetwork(args[0])
	if err == nil && !n.Addr().Is4() {
		err = errors.New("only an IPv4 network has a netmask")
	}
	return cty.StringVal(net.IP(net.CIDRMask(n.Bits(), n.Addr().BitLen())).String()), err
}

func cidrSubnet(args []cty.Value) (cty.Value, error) {
	n, badNetwork := parseNetwork(args[0])
	bits, badBits := n.lengthened(args[1])
	nth, badNumber := wholeNumber(args[2])
	if badNetwork != nil {
		return cty.NilVal, badNetwork
	}
	if err := errors.Join(badBits, badNumber); err != nil {
		return cty.NilVal, err
	}
	return n.subnet(nth.Mul(nth, n.sizeAt(bits)), bits)
}

// cidrSubnets puts each subnet at the first free multiple of its size.
func cidrSubnets(args []cty.Value) (cty.Value, error) {
	if len(args) == 0 {
		return cty.NilVal, errors.New("it takes a network, and the bits to add for each subnet")
	}
	n, err := parseNetwork(args[0])
	if err != nil || len(args) == 1 {
		return cty.ListValEmpty(cty.String), err
	}
	var subnets []cty.Value
	free := new(big.Int)
	for _, more := range args[1:] {
		bits, err := n.lengthened(more)
		if err != nil {
			return cty.NilVal, err
		}
		size := n.sizeAt(bits)
		free.Add(free, new(big.Int).Mod(new(big.Int).Neg(free), size))
		subnet, err := n.subnet(free, bits)
		if err != nil {
			return cty.NilVal, err
		}
		subnets = append(subnets, subnet)
		free.Add(free, size)
	}
	return cty.ListVal(subnets), nil
}
