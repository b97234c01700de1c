using System.Text.Json;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Grains.Replay;

/// <summary>Turns scenarios, plans and results into the messages that carry them, and back.</summary>
internal static class RunMessages
{
    public static RunSetup SetupFor(ReplayPlan plan, bool tapsMisses)
    {
        var (distinctBytes, warmupRequests, window) = plan.Calibration;
        return new RunSetup(
            Protocol.Version,
            WriteScenario(plan.Scenario),
            distinctBytes,
            warmupRequests,
            window,
            tapsMisses
        );
    }

    public static ReplayPlan ToPlan(this RunSetup setup)
    {
        var calibration = new Calibration(setup.DistinctBytes, setup.WarmupRequests, setup.Window);
        return new ReplayPlan(ReadScenario(setup.Protocol, setup.Scenario), calibration);
    }

    /// <summary>Leaves out the trace's path, since a silo reads no files.</summary>
    public static string WriteScenario(Scenario scenario) =>
        scenario.Text.Set("workload.trace", (Node?)null, "").ToString();

    /// <summary>Reads a scenario that came over the network.</summary>
    public static Scenario ReadScenario(int protocol, string scenario)
    {
        if (protocol != Protocol.Version)
            throw new RunException(RunState.Failed, "the console and the silo are different releases of HierCache");
        var text = ScenarioText.Parse(scenario);
        if ((text.Root["workload"] as Mapping)?["trace"] is not null)
            throw new RunException(
                RunState.Failed,
                "a silo reads no files: the console must send the trace's requests"
            );
        return Scenario.Read(text);
    }

    public static RunStatus Done(RunResult result) =>
        RunStatus.Running with
        {
            State = RunState.Done,
            Outcome = JsonSerializer.Serialize(result, ResultJson.Default.RunResult),
        };

    public static RunStatus Ended(Exception error)
    {
        var cause = RunException.From(error);
        return RunStatus.Running with { State = cause.State, Outcome = cause.Message };
    }

    /// <summary>Null while it runs. Throws the cause if it ended badly.</summary>
    public static RunResult? ResultIfEnded(this RunStatus status) =>
        status.State switch
        {
            RunState.Running => null,
            RunState.Done => JsonSerializer.Deserialize(status.Outcome!, ResultJson.Default.RunResult),
            RunState.BadInput => throw new BadInputException(status.Outcome!),
            _ => throw new RunException(status.State, status.Outcome!),
        };
}
