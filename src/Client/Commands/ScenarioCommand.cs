using System.CommandLine;
using HierCache.Scenarios;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal static class ScenarioCommand
{
    public static Command Create()
    {
        var name = new Argument<string?>("name")
        {
            Description = "With no name, the list.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command("scenario", "Print a built-in scenario, to copy and change.") { name };
        command.SetAction(parsed =>
            Console.Out.Write(
                parsed.GetValue(name) is { } chosen
                    ? ScenarioText.BuiltInText(Value.OfOption("scenario", chosen).Choice(ScenarioText.BuiltInNames))
                    : string.Concat(ScenarioText.BuiltInNames.Select(one => one + "\n"))
            )
        );
        return command.WithExamples("hiercache scenario", "hiercache scenario hybrid > mine.yaml");
    }
}
