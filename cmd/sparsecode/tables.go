package main

import "github.com/urfave/cli/v2"

// tableFlag is --table. Its value is a name for optimizer.Lookup.
func tableFlag() cli.Flag {
	return &cli.StringFlag{Name: "table", Value: "optimized", Usage: "degree `TABLE`: optimized, paper, wave, robust, ideal, or a JSON or CSV file"}
}
