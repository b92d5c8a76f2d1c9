package daemon

func startTrends(*daemon) (service, error) { return nil, nil }
