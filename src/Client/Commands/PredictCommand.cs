using System.CommandLine;
using HierCache.Analysis.Models;
using HierCache.Client.Views;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

internal static class PredictCommand
{
    public static Command Create()
    {
        var command = new Command("predict", "Answer a scenario from the papers' models, with no replay.");
        var scenarios = new ScenarioOptions(command, fallback: "che");
        var outputs = new OutputOptions(command);
        command.SetAction(
            (parsed, cancel) =>
            {
                var scenario = scenarios.Read(parsed);
                using var output = outputs.Open(parsed, scenarios.Inputs(parsed, scenario));
                using var spool = new SpooledTrace();
                var result = Predictor.Predict(
                    scenario is { Source: TraceSource trace, HasCapacityInPercent: true }
                        ? scenario.WithSource(spool.Spool(trace))
                        : scenario,
                    cancel
                );
                output.Show(new RunView(result, scenario.Text) { Predicted = result });
                return Task.CompletedTask;
            }
        );
        return command.WithExamples(
            "hiercache predict che --set 'levels.root.capacity=400 objects'",
            "hiercache predict hybrid --report hybrid.html",
            "hiercache predict --trace access.log"
        );
    }
}
