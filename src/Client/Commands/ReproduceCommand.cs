using System.CommandLine;
using HierCache.Analysis.Papers;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal static class ReproduceCommand
{
    public static Command Create()
    {
        var paper = new Argument<string?>("paper")
        {
            Description = $"{string.Join(", ", Paper.ByName.Keys)}. By default, all.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var full = new Option<bool>("--full") { Description = "Use the paper's own scale, which can take an hour." };
        var command = new Command("reproduce", "Rerun a paper's experiments, and show its figures beside ours.")
        {
            paper,
            full,
        };
        var engines = new EngineOptions(command);
        var outputs = new OutputOptions(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var names = parsed.GetValue(paper) is { } name
                    ? [Value.OfOption("paper", name).Choice(Paper.ByName.Keys)]
                    : Paper.ByName.Keys;
                using var output = outputs.Open(parsed, []);
                output.Show(
                    new ReproductionView(
                        await engines.WithCellsAsync(
                            parsed,
                            (runner, _) =>
                                Task.WhenAll(
                                    names.Select(one =>
                                        Paper.ReproduceAsync(one, runner, parsed.GetValue(full), cancel)
                                    )
                                ),
                            cancel
                        )
                    )
                );
            }
        );
        return command.WithExamples(
            "hiercache reproduce che --report che.html",
            "hiercache scenario papers/che > che.yaml"
        );
    }
}
