using System.CommandLine;
using HierCache.Analysis.Planning;
using HierCache.Caching;
using HierCache.Client.Views;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

internal sealed class PlanCommand(Command command)
{
    private readonly ScenarioOptions _scenarios = new(command);
    private readonly Option<string?> _budget = command.AddText(
        "--budget",
        "size",
        "The memory of all caches together, such as 64GiB or '2000 objects'. By default, what the scenario has now."
    );
    private readonly Option<string?> _target = command.AddText(
        "--target-hit-ratio",
        "share",
        "Find the least memory that reaches this hit ratio, such as 80%."
    );
    private readonly Option<string?> _objective = command.AddText(
        "--objective",
        "latency|origin-requests|origin-bytes",
        "What to make least. By default latency, or origin-requests with a target."
    );
    private readonly Option<string[]> _pins = command.AddOf<string[]>(
        "--pin",
        "Keep placement, or a level's capacity, policy, admit or cooperation, as it is or at this value.",
        "path[=value]"
    );
    private readonly Option<string[]> _bounds = command.AddOf<string[]>(
        "--bound",
        "Keep each cache of a level between two sizes.",
        "level=min..max"
    );
    private readonly Option<string?> _output = command.AddText(
        "--output",
        "file.yaml",
        "Write the plan as a scenario for run and serve."
    );
    private readonly EngineOptions _engines = new(command);
    private readonly OutputOptions _outputs = new(command);

    public static Command Create()
    {
        var command = new Command(
            "plan",
            "Find the best sizes, policies, placement and cooperation for a tree, within a memory budget."
        );
        command.SetAction(new PlanCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache plan scenario.yaml --trace access.log --budget 64GiB --output best.yaml",
            "hiercache plan --trace access.log --target-hit-ratio 80% --pin placement=lce --bound edge=1MiB.."
        );
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var scenario = _scenarios.Read(parsed);
        var path = parsed.GetValue(_output);
        List<string> inputs = [.. _scenarios.Inputs(parsed, scenario)];
        using var output = _outputs.Open(parsed, path is null ? inputs : [.. inputs, path]);
        using var file =
            path is null ? null
            : path != "-" ? new OutputFile(path, inputs)
            : throw new BadInputException("--output needs a file: without it, the plan is printed");
        var question = ReadQuestion(parsed) with { WithCurve = output.HasReport };
        var plan = await _engines.WithCellsAsync(
            parsed,
            async (runner, progress) =>
            {
                progress.Stage("Reading the workload");
                var planner = new Planner(scenario, question, runner, cancel);
                try
                {
                    return await planner.RunAsync();
                }
                catch (OperationCanceledException)
                    when (cancel.IsCancellationRequested && planner.BestSoFar is { } best)
                {
                    file?.Commit(best);
                    Console.Out.Write(file is null ? best : "");
                    Terminal.Say(
                        $"The search was cut short. The best design so far is {(file is null ? "above" : $"in {path}")}; its gain was not measured."
                    );
                    throw;
                }
            },
            cancel
        );
        file?.Commit(plan.Scenario);
        output.Show(new PlanView(plan, path));
        return 0;
    }

    private PlanRequest ReadQuestion(ParseResult parsed)
    {
        var budget = parsed.Given(_budget);
        var target = parsed.Given(_target);
        var objective = parsed.Given(_objective);
        if (budget is not null && target is not null)
            throw new BadInputException("give --budget or --target-hit-ratio, not both");
        if (budget?.Capacity() is { IsUnlimited: true } or { Unit: Caching.Storage.CapacityUnit.Share })
            throw budget.Error("give a size such as 64GiB, or a count such as '2000 objects'");
        if (target is not null && objective?.Choice<Objective>() == Objective.Latency)
            throw objective.Error("a target is a hit ratio of requests (origin-requests) or of bytes (origin-bytes)");
        return new PlanRequest(
            objective?.Choice<Objective>() ?? (target is null ? Objective.Latency : Objective.OriginRequests),
            budget?.Capacity(),
            target?.Share(),
            new Constraints(parsed.GetValue(_pins) ?? [], parsed.GetValue(_bounds) ?? [])
        );
    }
}
