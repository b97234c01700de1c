using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace HierCache.Silo.Commands;

/// <summary>Example command lines, which <c>--help</c> prints after a command's options.</summary>
internal static class HelpExamples
{
    private static readonly Dictionary<Command, string[]> ExamplesByCommand = [];

    public static T WithExamples<T>(this T command, params string[] examples)
        where T : Command
    {
        ExamplesByCommand[command] = examples;
        return command;
    }

    public static void AddTo(RootCommand root)
    {
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
    }

    public static bool IsHelp(ParseResult parsed) => parsed.Action is HelpWithExamples;

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var exitCode = standard.Invoke(parseResult);
            if (ExamplesByCommand.TryGetValue(parseResult.CommandResult.Command, out var examples))
            {
                var lines = string.Concat(examples.Select(example => $"  {example}\n"));
                parseResult.InvocationConfiguration.Output.WriteLine($"Examples:\n{lines}");
            }

            return exitCode;
        }
    }
}
