package opcua

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"unicode"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

const (
	browsePage = 200 // references in one answer
	mostNodes  = 100_000
)

// Node is one entry of a server's tree.
type Node struct {
	Depth int    `json:"depth"` // 0 for a child of the start
	Name  string `json:"name"`
	ID    string `json:"id"`     // with its namespace's index
	URIID string `json:"uri_id"` // with its namespace's URI, which outlives a change of the server's set-up

	// Of a variable.
	Type   string `json:"type,omitempty"`
	Value  string `json:"value,omitempty"`
	Status string `json:"status,omitempty"` // unless it is good
	Access string `json:"access,omitempty"` // read or write, for this user
}

// Browse lists the objects and variables under a node, down to so many
// levels, each before its children. The zero NodeID stands for the Objects folder,
// without the branch in which the server describes itself.
func (s Server) Browse(ctx context.Context, start NodeID, levels int) ([]Node, error) {
	s.Timeout = connectWait
	n, err := s.connect(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer n.close()
	b := &browser{session: n, levels: levels, expanded: map[string]int{}, nodes: []Node{}}
	root := ua.NewNumericNodeID(0, id.ObjectsFolder)
	if start == (NodeID{}) {
		b.expanded[ua.NewNumericNodeID(0, id.Server).String()] = 0
	} else {
		root, err = start.resolve(n.namespaces)
	}
	if err == nil {
		err = b.walk(ctx, root, 0)
	}
	return b.nodes, err
}

type browser struct {
	*session
	levels   int
	nodes    []Node
	expanded map[string]int // by id, the depth: references may run in circles
}

func (b *browser) walk(ctx context.Context, parent *ua.NodeID, depth int) error {
	if before, seen := b.expanded[parent.String()]; seen && before <= depth || depth >= b.levels {
		return nil
	}
	b.expanded[parent.String()] = depth
	children, err := b.children(ctx, parent)
	if _, refused := err.(status); refused && depth > 0 {
		return nil // a branch that this user may not see
	}
	if err != nil {
		return fmt.Errorf("%s: %w", parent, err)
	}
	var items []*ua.ReadValueID
	for _, child := range children {
		items = append(items, attribute(child.NodeID.NodeID, ua.AttributeIDValue), attribute(child.NodeID.NodeID, ua.AttributeIDUserAccessLevel))
	}
	values, err := b.read(ctx, 0, items)
	if err != nil {
		return err
	}
	for i, child := range children {
		node := b.name(child, depth)
		if child.NodeClass == ua.NodeClassVariable {
			node.describe(values[2*i], values[2*i+1])
		}
		b.nodes = append(b.nodes, node)
		if len(b.nodes) > mostNodes {
			return fmt.Errorf("there are more than %d nodes; start lower, or show fewer levels", mostNodes)
		}
		if err := b.walk(ctx, child.NodeID.NodeID, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (b *browser) children(ctx context.Context, parent *ua.NodeID) (all []*ua.ReferenceDescription, err error) {
	first, err := call[*ua.BrowseResponse](ctx, b.channel, &ua.BrowseRequest{
		View: &ua.ViewDescription{ViewID: ua.NewTwoByteNodeID(0)}, RequestedMaxReferencesPerNode: browsePage,
		NodesToBrowse: []*ua.BrowseDescription{{
			NodeID: parent, ReferenceTypeID: ua.NewNumericNodeID(0, id.HierarchicalReferences), IncludeSubtypes: true,
			NodeClassMask: uint32(ua.NodeClassObject | ua.NodeClassVariable), ResultMask: uint32(ua.BrowseResultMaskAll),
		}},
	})
	if err != nil {
		return nil, err
	}
	for page := first.Results; len(page) == 1 && len(all) <= mostNodes; {
		if s := statusOf(page[0].StatusCode); !s.good() {
			return nil, s
		}
		all = append(all, page[0].References...)
		if len(page[0].ContinuationPoint) == 0 {
			break
		}
		next, err := call[*ua.BrowseNextResponse](ctx, b.channel, &ua.BrowseNextRequest{ContinuationPoints: [][]byte{page[0].ContinuationPoint}})
		if err != nil {
			return nil, err
		}
		page = next.Results
	}
	return all, nil
}

func (b *browser) name(child *ua.ReferenceDescription, depth int) Node {
	named := NodeID{index: child.NodeID.NodeID.Namespace(), identifier: identifierOf(child.NodeID.NodeID)}
	node := Node{Depth: depth, Name: printable(child.BrowseName.Name), ID: printable(named.String())}
	if named.index > 0 && int(named.index) < len(b.namespaces) {
		named.uri = b.namespaces[named.index]
	}
	node.URIID = printable(named.String())
	return node
}

func (n *Node) describe(value, access *ua.DataValue) {
	n.Access = "read"
	if mayWrite(access) {
		n.Access = "write"
	}
	if s := statusOf(value.Status); !s.good() {
		n.Status, _, _ = strings.Cut(s.Error(), " (")
	}
	raw := reflect.ValueOf(value.Value.Value())
	if !raw.IsValid() {
		return
	}
	n.Type = typeName(value.Value.Type())
	_, numeric := numberTypes[value.Value.Type()]
	switch {
	case value.Value.Has(ua.VariantArrayValues):
		n.Type += fmt.Sprintf("[%d]", raw.Len())
	case numeric || raw.Kind() == reflect.String:
		n.Value = printable(fmt.Sprintf("%.60s", fmt.Sprint(raw)))
	}
}

// printable keeps a server's text from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
