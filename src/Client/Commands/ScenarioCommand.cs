using System.CommandLine;
using HierCache.Scenarios;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal sealed class ScenarioCommand(Command command)
{
    private readonly Argument<string?> _name = command.AddArgument<string?>(
        "name",
        "With no name, the list.",
        ArgumentArity.ZeroOrOne
    );

    public static Command Create()
    {
        var command = new Command("scenario", "Print a built-in scenario, to copy and change.");
        command.SetAction(new ScenarioCommand(command).Run);
        return command.WithExamples("hiercache scenario", "hiercache scenario hybrid > mine.yaml");
    }

    private void Run(ParseResult parsed)
    {
        if (parsed.GetValue(_name) is { } given)
        {
            var name = Value.OfOption("scenario", given).Choice(ScenarioText.BuiltInNames);
            Console.Out.Write(ScenarioText.BuiltInText(name));
        }
        else
        {
            var lines = ScenarioText.BuiltInNames.Select(name => name + "\n");
            Console.Out.Write(string.Concat(lines));
        }
    }
}
