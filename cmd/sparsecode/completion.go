package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

func init() {
	register(&cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in a shell",
		ArgsUsage: "bash|zsh|fish|powershell",
		Description: `Examples, each for that shell's start-up file:
  source <(sparsecode completion bash)
  source <(sparsecode completion zsh)
  sparsecode completion fish | source
  sparsecode completion powershell | Out-String | Invoke-Expression`,
		Action: runCompletion,
	})
}

// shell is a completion script. Its first verb takes the commands, and its
// second a line for each command, made from the command's name and flags.
type shell struct{ script, line string }

var shells = map[string]shell{
	"bash": {`_sparsecode() {
  local current=${COMP_WORDS[COMP_CWORD]} choices=
  if [[ $COMP_CWORD == 1 ]]; then
    choices='%s'
  elif [[ $current == -* ]]; then
    case ${COMP_WORDS[1]} in
%s    esac
  fi
  COMPREPLY=($(compgen -W "$choices" -- "$current"))
}
complete -o default -F _sparsecode sparsecode
`, "      %s) choices='%s' ;;\n"},
	"zsh": {`_sparsecode() {
  if (( CURRENT == 2 )); then
    compadd -- %s
  elif [[ $PREFIX == -* ]]; then
    case $words[2] in
%s    esac
  else
    _files
  fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _sparsecode sparsecode
`, "      %s) compadd -- %s ;;\n"},
	"powershell": {`Register-ArgumentCompleter -Native -CommandName sparsecode -ScriptBlock {
  param($current, $line)
  $words = $line.CommandElements
  $choices = if ($words.Count -eq 1 -or ($words.Count -eq 2 -and $current)) { '%s' }
  elseif ($current -like '-*') {
    switch ("$($words[1])") {
%s    }
  }
  -split "$choices" | Where-Object { $_ -like "$current*" }
}
`, "      '%s' { '%s' }\n"},
}

func runCompletion(c *cli.Context) (err error) {
	s := struct {
		Shell  string `json:"shell"`
		Script string `json:"script"`
	}{Shell: c.Args().First()}
	switch sh, ok := shells[s.Shell]; {
	case c.NArg() == 1 && ok:
		s.Script = sh.complete(commands)
	case c.NArg() == 1 && s.Shell == "fish":
		if s.Script, err = c.App.ToFishCompletion(); err != nil {
			return err
		}
		// The cli package turns off file names, which most arguments here are.
		s.Script += "complete -c sparsecode -n 'not __fish_sparsecode_no_subcommand' -F\n"
	default:
		return usagef("completion takes one shell: bash, zsh, fish or powershell")
	}
	return show(c, s, func(w io.Writer) { fmt.Fprint(w, s.Script) })
}

func (sh shell) complete(commands []*cli.Command) string {
	names, lines := []string{"--help", "--version"}, ""
	for _, cmd := range commands {
		var flags []string
		for _, f := range cmd.Flags {
			for _, name := range f.Names() {
				flags = append(flags, "--"[:min(len(name), 2)]+name)
			}
		}
		names, lines = append(names, cmd.Name), lines+fmt.Sprintf(sh.line, cmd.Name, strings.Join(flags, " "))
	}
	return fmt.Sprintf(sh.script, strings.Join(names, " "), lines)
}
