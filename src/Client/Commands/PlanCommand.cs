using System.CommandLine;
using HierCache.Analysis.Planning;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Silo.Commands;
using HierCache.Simulation.Sweeps;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

internal sealed class PlanCommand(Command command)
{
    private readonly ScenarioOptions _scenarios = new(command);
    private readonly PlanOptions _options = new(command, "latency, or origin-requests with a target");
    private readonly Option<string?> _targetHitRatio = command.AddText(
        "--target-hit-ratio",
        "share",
        "Find the least memory that reaches this hit ratio, such as 80%. With --budget, find the least disk."
    );
    private readonly Option<bool> _force = command.AddOption<bool>(
        Evidence.Option,
        "Plan even if most of the log cannot be replayed, or too few requests are left to judge a plan."
    );
    private readonly EngineOptions _engines = new(command);
    private readonly OutputOptions _outputs = new(command);

    public static Command Create()
    {
        var command = new Command(
            "plan",
            "Find the best sizes, policies, placement and cooperation for a tree, within budgets of memory and disk."
        );
        command.SetAction(new PlanCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache plan scenario.yaml --trace access.log --budget 64GiB --output best.yaml",
            "hiercache plan --set levels.root.storage=disk --disk-budget 10GB --max-disk-writes 5GB",
            "hiercache plan --trace access.log --target-hit-ratio 80% --pin placement=lce --bound edge=1MiB.."
        );
    }

    /// <summary>An interrupted search still gives the best design that it had found.</summary>
    private static void WriteBestSoFar(string yaml, OutputFile? file, string? path)
    {
        if (file is null)
            Console.Out.Write(yaml);
        else
            file.Commit(yaml);

        var where = file is null ? "above" : $"in {path}";
        Terminal.Say($"The search was cut short. The best design so far is {where}; its gain was not measured.");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var scenario = _scenarios.Read(parsed);
        var planPath = parsed.GetValue(_options.Output);
        var inputs = _scenarios.Inputs(parsed, scenario).ToList();

        // The report must not overwrite the plan either.
        using var output = _outputs.Open(parsed, planPath is null ? inputs : [.. inputs, planPath]);
        using var planFile = _options.OpenOutput(parsed, inputs);
        var request = ReadRequest(parsed) with { WithCurve = output.HasReport };

        var plan = await _engines.WithCellsAsync(parsed, SearchAsync, cancel);
        planFile?.Commit(plan.Scenario);
        plan = plan with { PresentIsBuiltIn = _scenarios.FileIn(parsed) is null };
        var isFromPipe = scenario.Source is TraceSource trace && trace.Files.Any(file => file.IsOneShot);
        output.Write(new PlanView(plan, planPath) { IsFromPipe = isFromPipe });

        async Task<PlanResult> SearchAsync(CellRunner runner, ProgressBar progress)
        {
            progress.SetStage("Reading the workload");
            var planner = new Planner(scenario, request, runner, cancel);
            try
            {
                return await planner.RunAsync();
            }
            catch (OperationCanceledException) when (cancel.IsCancellationRequested && planner.BestSoFar is { } best)
            {
                WriteBestSoFar(best, planFile, planPath);
                throw;
            }
        }
    }

    private PlanRequest ReadRequest(ParseResult parsed)
    {
        var target = parsed.Given(_targetHitRatio);
        var objective = parsed.Given(_options.Objective);
        var chosenObjective = objective?.Choice<Objective>();
        if (target is not null && chosenObjective == Objective.Latency)
            throw objective!.Error("a target is a hit ratio of requests (origin-requests) or of bytes (origin-bytes)");

        var defaultObjective = target is null ? Objective.Latency : Objective.OriginRequests;
        var targetHitRatio = target?.Share();
        var budget = Budgets.Read(parsed.Given(_options.Budget));
        var constraints = new Constraints(parsed.GetValue(_options.Pins) ?? [], parsed.GetValue(_options.Bounds) ?? []);
        return new PlanRequest(chosenObjective ?? defaultObjective, budget, targetHitRatio, constraints)
        {
            DiskBudget = Budgets.Read(parsed.Given(_options.DiskBudget)),
            MaxDiskWrites = parsed.Given(_options.MaxDiskWrites)?.Bytes(min: 1),
            IsForced = parsed.GetValue(_force),
        };
    }
}
