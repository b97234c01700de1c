using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Output;
using HierCache.Experiments.Sweeps;
using HierCache.Grains.Sweeps;
using HierCache.Silo.Hosting;

namespace HierCache.Client.Commands;

/// <summary>Where replays run: on an embedded silo, on a cluster, or with no silo.</summary>
internal sealed class EngineOptions
{
    private readonly Option<bool> _inProcess = new("--in-process") { Description = "Replay with no silo. It starts faster, and the counts are the same." };
    private readonly Option<string?> _cluster = new("--cluster") { Description = "Replay on a running cluster.", HelpName = "localhost" };

    public EngineOptions(Command command)
    {
        command.Options.Add(_inProcess);
        command.Options.Add(_cluster);
    }

    /// <summary>Does work that replays many cells, under a progress bar.</summary>
    public Task<T> WithCellsAsync<T>(ParseResult parsed, Func<CellRunner, ProgressBar, Task<T>> work, CancellationToken cancel) => ProgressBar.ShowAsync(async progress =>
    {
        await using var session = await OpenAsync(parsed, cancel);
        var runner = session is null ? new CellRunner(Environment.ProcessorCount) : await GrainCellRunner.CreateAsync(session.Grains, session.Recovery, cancel);
        runner.Progress = (ended, asked) => progress.Stage($"{ended:N0} of {asked:N0} replays", (double)ended / asked);
        return await work(runner, progress);
    });

    /// <summary>Null for no silo.</summary>
    public async Task<GrainSession?> OpenAsync(ParseResult parsed, CancellationToken cancel) => (parsed.GetValue(_inProcess), parsed.GetValue(_cluster)) switch
    {
        (true, null) => null,
        (true, _) => throw new BadInputException("give --in-process or --cluster, not both"),
        (_, null) => await GrainSession.EmbedAsync(cancel),
        _ => await GrainSession.ConnectAsync(cancel),
    };
}
