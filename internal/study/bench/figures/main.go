// Figures runs the whole benchmark, and rewrites the generated blocks of the
// page that it is given.
package main

import (
	"context"
	"fmt"
	"os"

	"stoker/internal/store/durable"
	"stoker/internal/study/bench"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: figures PAGE.md")
		os.Exit(2)
	}
	if err := rewrite(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

func rewrite(path string) error {
	plan, err := bench.NewPlan(bench.Options{})
	if err != nil {
		return err
	}
	result, err := plan.Run(context.Background(), bench.Progress(os.Stderr))
	if err != nil {
		return err
	}
	fmt.Print(result.Text())
	old, err := os.ReadFile(path) // only now, which keeps what was edited during the run
	if err != nil {
		return err
	}
	page, err := result.UpdateManual(string(old))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return durable.WriteFile(path, []byte(page))
}
