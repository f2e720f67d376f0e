package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecode/sparsecode/codegen"
)

func placementFlag() cli.Flag {
	return &cli.StringFlag{Name: "placement", Value: string(codegen.Balanced),
		Usage: "give blocks to tasks by this `RULE`: balanced, random (the paper's) or systematic"}
}

func placementOf(c *cli.Context) (codegen.Placement, error) {
	return flagChoice(c, "placement", codegen.Balanced, codegen.Random, codegen.Systematic)
}

// flagChoice returns the value of a flag that takes one of a few words.
func flagChoice[T ~string](c *cli.Context, flag string, choices ...T) (T, error) {
	value := T(c.String(flag))
	if slices.Contains(choices, value) {
		return value, nil
	}
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	last := len(words) - 1
	return "", usagef("--%s is %q, but must be %s or %s", flag, value, strings.Join(words[:last], ", "), words[last])
}
