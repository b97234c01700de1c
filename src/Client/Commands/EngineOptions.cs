using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Clusters;
using HierCache.Client.Output;
using HierCache.Grains.Sweeps;
using HierCache.Silo.Commands;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Commands;

/// <summary>Where replays run: on an embedded silo, on a cluster, or with no silo.</summary>
internal sealed class EngineOptions(Command command)
{
    private readonly Option<bool> _inProcess = command.AddOf<bool>(
        "--in-process",
        "Replay with no silo. It starts faster, and the counts are the same."
    );
    private readonly ClusterOptions _cluster = new(command, "Replay on a running cluster, not on an embedded silo.");

    /// <summary>Does work that replays many cells, under a progress bar.</summary>
    public Task<T> WithCellsAsync<T>(
        ParseResult parsed,
        Func<CellRunner, ProgressBar, Task<T>> work,
        CancellationToken cancel
    ) =>
        ProgressBar.ShowAsync(async progress =>
        {
            await using var session = await OpenAsync(parsed, cancel);
            var runner = session is null
                ? new CellRunner(Environment.ProcessorCount)
                : await GrainCellRunner.CreateAsync(session.Grains, session.Recovery, cancel);
            runner.Progress = (ended, asked) =>
                progress.Stage($"{ended:N0} of {asked:N0} replays", (double)ended / asked);
            return await work(runner, progress);
        });

    /// <summary>Null for no silo.</summary>
    public async Task<GrainSession?> OpenAsync(ParseResult parsed, CancellationToken cancel) =>
        (parsed.GetValue(_inProcess), _cluster.IsGiven(parsed)) switch
        {
            (true, false) => null,
            (true, true) => throw new BadInputException("give --in-process or --cluster, not both"),
            (false, false) => await GrainSession.EmbedAsync(cancel),
            (false, true) => await GrainSession.ConnectAsync(_cluster.Read(parsed), cancel),
        };
}
