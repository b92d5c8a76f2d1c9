package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"stoker/hal/opcua"
	"stoker/internal/site"
)

type browseCmd struct {
	Site   string `arg:"" help:"A site file with an OPC UA device. Its signals need not be wired yet."`
	Node   string `arg:"" optional:"" help:"The node id to start from. Default: the Objects folder."`
	Device string `placeholder:"NAME" help:"Which device, if the file has several."`
	Depth  int    `default:"3" placeholder:"N" help:"How many levels to show. Default: 3."`
	URI    bool   `name:"uri" help:"Name each namespace by its URI, which outlives a change of the server's set-up."`
	JSON   bool   `name:"json" help:"Print the nodes as JSON."`
	certificateFlag
}

type certificateFlag struct {
	StateDir string `placeholder:"DIR" help:"Where stoker's OPC UA certificate is kept, if run is given this flag too."`
}

// Validate checks the flags that need no site.
func (c *browseCmd) Validate() error {
	if c.Depth < 1 {
		return errors.New("--depth must be at least 1")
	}
	return nil
}

func (c *browseCmd) Run(ctx context.Context, out streams) error {
	server, err := c.server()
	if err != nil {
		return badInput(err)
	}
	var start opcua.NodeID
	if c.Node != "" {
		start, err = opcua.ParseNodeID(c.Node)
		if err != nil {
			return badInput(fmt.Errorf("%q %w", c.Node, err))
		}
	}
	nodes, err := server.Browse(ctx, start, c.Depth)
	if err != nil {
		return fmt.Errorf("%s: %w", server.Endpoint, err)
	}
	if c.JSON {
		return writeJSON(out.stdout, nodes)
	}
	table := tabwriter.NewWriter(out.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tNODE\tTYPE\tACCESS\tVALUE")
	for _, n := range nodes {
		if c.URI {
			n.ID = n.URIID
		}
		fmt.Fprintf(table, "%s%s\t%s\t%s\t%s\t%s\n", strings.Repeat("  ", n.Depth), n.Name, n.ID, n.Type, n.Access, strings.TrimSpace(n.Value+" "+n.Status))
	}
	return table.Flush()
}

func (c *browseCmd) server() (site.Server, error) {
	servers, err := site.LoadServers(c.Site, c.StateDir)
	if err != nil {
		return site.Server{}, err
	}
	var names []string
	for _, s := range servers {
		chosen := s.Name == c.Device || c.Device == "" && len(servers) == 1
		if chosen && len(s.Mistakes) > 0 {
			return s, s.Mistakes
		}
		if chosen {
			return s, s.CheckSecrets()
		}
		names = append(names, s.Name)
	}
	if len(servers) == 0 {
		return site.Server{}, fmt.Errorf(`%s has no device with driver = "opcua"`, c.Site)
	}
	return site.Server{}, fmt.Errorf("--device must name one of: %s", strings.Join(names, ", "))
}
