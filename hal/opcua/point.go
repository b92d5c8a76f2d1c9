package opcua

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// Point is a number or a switch on a server: value = raw × Scale + Offset.
type Point struct {
	Node          NodeID
	Index         *int    // of one element of an array, for an input
	Bit           *int    // of one bit of an integer, likewise
	Scale, Offset float64 // a Scale of 0 counts as 1
}

// String names the point for people. Points that differ only in their scaling have the same name.
func (p Point) String() string {
	name := p.Node.String()
	if p.Index != nil {
		name += fmt.Sprintf(" index %d", *p.Index)
	}
	if p.Bit != nil {
		name += fmt.Sprintf(" bit %d", *p.Bit)
	}
	return name
}

// NodeID names a node. Its namespace is an index, or a URI that each session looks up anew.
type NodeID struct {
	uri        string // empty for an index
	index      uint16
	identifier string // such as i=85
}

var (
	nodeSyntax = regexp.MustCompile(`^(?:ns=(\d+);|nsu=([^;]+);)?(i=\d+|s=.+|b=[\w+/]+=*|g=[[:xdigit:]]{8}(?:-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12})$`)

	// A URI may hold the separator.
	escapeURI   = strings.NewReplacer("%", "%25", ";", "%3B")
	unescapeURI = strings.NewReplacer("%25", "%", "%3B", ";", "%3b", ";")

	errNodeSyntax = errors.New("is no node id, such as ns=3;s=Steam, ns=2;i=1001 or nsu=urn:plant;s=Steam")
)

// ParseNodeID reads the text form of OPC 10000-6. The library's own parser would take any text for a name.
func ParseNodeID(text string) (NodeID, error) {
	match := nodeSyntax.FindStringSubmatch(text)
	if match == nil {
		return NodeID{}, errNodeSyntax
	}
	index, err := strconv.ParseUint(cmp.Or(match[1], "0"), 10, 16)
	if err != nil {
		return NodeID{}, fmt.Errorf("has the namespace %s (allowed: 0 to %d)", match[1], math.MaxUint16)
	}
	id, err := ua.ParseNodeID("ns=0;" + match[3])
	if err != nil {
		return NodeID{}, errNodeSyntax
	}
	return NodeID{uri: unescapeURI.Replace(match[2]), index: uint16(index), identifier: identifierOf(id)}, nil
}

// identifierOf spells an id without its namespace.
func identifierOf(id *ua.NodeID) string {
	return strings.TrimPrefix(id.String(), fmt.Sprintf("ns=%d;", id.Namespace()))
}

func (n NodeID) String() string {
	switch {
	case n.uri != "":
		return "nsu=" + escapeURI.Replace(n.uri) + ";" + n.identifier
	case n.index != 0:
		return fmt.Sprintf("ns=%d;%s", n.index, n.identifier)
	}
	return n.identifier
}

// resolve gives the id on a server with these namespaces.
func (n NodeID) resolve(namespaces []string) (*ua.NodeID, error) {
	index := int(n.index)
	if n.uri != "" {
		index = slices.Index(namespaces, n.uri)
	}
	if index < 0 {
		return nil, fmt.Errorf("the server has no namespace %s, only %q", n.uri, namespaces)
	}
	return ua.ParseNodeID(fmt.Sprintf("ns=%d;%s", index, n.identifier))
}
