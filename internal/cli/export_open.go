package cli

import (
	"stoker/internal/store/recording"
	"stoker/internal/study/plantdata"
)

// readPlantData reads a recording, as a directory or one file, or else a file of plant data.
func readPlantData(path string, o plantdata.Options) (*plantdata.Table, error) {
	read := plantdata.ReadFile
	if recording.IsRecording(path) {
		read = recording.ReadTable
	}
	table, err := read(path, o)
	return table, badInput(err)
}
