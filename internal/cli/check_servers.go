package cli

import (
	"context"
	"fmt"
	"io"
	"strings"

	"stoker/hal/opcua"
	"stoker/internal/site"
)

// probedServer is what check --probe learns of an OPC UA server.
type probedServer struct {
	Device   string `json:"device"`
	Endpoint string `json:"endpoint"`
	opcua.Description
	Problem string `json:"problem,omitempty"`
}

// probeServers needs no more of a file than an address, since the file needs the fingerprint that it finds.
func probeServers(ctx context.Context, servers []site.Server) (probed []probedServer) {
	for _, s := range servers {
		if s.Endpoint == "" {
			continue
		}
		description, err := s.Describe(ctx)
		p := probedServer{Device: s.Name, Endpoint: s.Endpoint, Description: description}
		if err != nil {
			p.Problem = err.Error()
		}
		probed = append(probed, p)
	}
	return probed
}

func (s probedServer) print(w io.Writer) {
	fmt.Fprintf(w, "\nOPC UA server %s, at %s\n", s.Device, s.Endpoint)
	if len(s.Offers) > 0 {
		fmt.Fprintf(w, "  It offers: %s\n", strings.Join(s.Offers, ", "))
	}
	if s.Fingerprint != "" {
		verdict := "NOT pinned. If the server's own tool shows the same thumbprint, put this in the device's table:"
		if s.Pinned {
			verdict = "It is pinned:"
		}
		fmt.Fprintf(w, "  Its certificate: %s, thumbprint %s\n  %s\n    server_fingerprint = %q\n", s.Subject, s.Thumbprint, verdict, s.Fingerprint)
	}
	if s.OwnFile != "" {
		fmt.Fprintf(w, "  It must trust stoker's certificate: %s, thumbprint %s\n", s.OwnFile, s.OwnThumbprint)
	}
	if s.Problem != "" {
		fmt.Fprintf(w, "  Problem: %s\n", s.Problem)
	}
}
