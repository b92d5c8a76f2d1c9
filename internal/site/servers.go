package site

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"stoker/boards"
	"stoker/hal/opcua"
	"stoker/internal/site/settings"
)

// Server is an OPC UA device of a site file.
type Server struct {
	opcua.Server
	Name     string
	Mistakes settings.Mistakes // in its own table
}

// LoadServers reads the OPC UA devices of a file that may have mistakes, such
// as signals that are not wired yet. stateDir takes the place of the file's, unless it is "".
func LoadServers(path, stateDir string) ([]Server, error) {
	data, err := readSiteFile(path)
	if err != nil {
		return nil, err
	}
	file, err := settings.Parse(path, data)
	if err != nil {
		return nil, err
	}
	root := file.Root()
	found := boards.ReadOPCUAServers(root, boards.Options{StateDir: cmp.Or(stateDir, root.Table("state").File("dir"))})
	for _, key := range root.Keys() {
		if key != "devices" {
			root.Table(key).Skip()
		}
	}
	mistakes, _ := errors.AsType[settings.Mistakes](file.Err())
	var servers []Server
	for name, server := range found {
		table := root.Table("devices").Table(name).Path()
		own := slices.DeleteFunc(slices.Clone(mistakes), func(m settings.Mistake) bool { return !strings.HasPrefix(m.Key+".", table+".") })
		servers = append(servers, Server{server, name, own})
	}
	slices.SortFunc(servers, func(a, b Server) int { return cmp.Compare(a.Name, b.Name) })
	return servers, nil
}

// CheckSecrets reads the password and the certificates as a connection would.
func (s Server) CheckSecrets() error {
	if err := s.Server.CheckSecrets(); err != nil {
		return fmt.Errorf("devices.%s: %w", s.Name, err)
	}
	return nil
}
