package daemon

func startGain(*daemon) (service, error) { return nil, nil }
