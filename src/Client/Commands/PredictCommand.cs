using System.CommandLine;
using HierCache.Analysis.Models;
using HierCache.Client.Views;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

internal sealed class PredictCommand(Command command)
{
    private readonly ScenarioOptions _scenarios = new(command, fallback: "che");
    private readonly Option<string?> _model = command.AddText(
        "--model",
        "footprint|che|rodriguez",
        "The model to use. By default, footprint for a trace, and che or rodriguez for a synthetic workload."
    );
    private readonly OutputOptions _outputs = new(command);

    public static Command Create()
    {
        var command = new Command("predict", "Answer a scenario from the papers' models, with no replay.");
        command.SetAction(new PredictCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache predict che --set 'levels.root.capacity=400 objects'",
            "hiercache predict hybrid --report hybrid.html",
            "hiercache predict --trace access.log",
            "hiercache predict --trace access.log --model che"
        );
    }

    private Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var model = parsed.Given(_model)?.Choice<Model>();
        var scenario = _scenarios.Read(parsed);
        using var output = _outputs.Open(parsed, _scenarios.Inputs(parsed, scenario));

        // Footprints and capacities in percent take extra passes over the trace, and a pipe can be read only once.
        var readsTwice = model is null or Model.Footprint || scenario.HasCapacityInPercent;
        using var spool = new SpooledTrace();
        if (scenario.Source is TraceSource trace && readsTwice)
            scenario = scenario.WithSource(spool.Spool(trace));

        var result = Predictor.Predict(scenario, model, cancel);
        output.Write(new RunView(result, scenario.Text) { Predicted = result });
        return Task.CompletedTask;
    }
}
