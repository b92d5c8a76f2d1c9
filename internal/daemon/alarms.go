package daemon

func startAlarms(*daemon) (service, error) { return nil, nil }
