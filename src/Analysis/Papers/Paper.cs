using System.Text.Json.Serialization;
using HierCache.Analysis.Charting;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;

namespace HierCache.Analysis.Papers;

/// <summary>One thing that a paper prints, beside what we get. <c>Verdict</c> is "holds" or "differs".</summary>
internal sealed record Claim(string Where, string What, string Printed, string Ours, string Verdict)
{
    public const string Holds = "holds";
}

internal sealed record Reproduction(
    string Paper,
    string Citation,
    string Scale,
    IReadOnlyList<string> Scenarios,
    IReadOnlyList<Claim> Claims,
    IReadOnlyList<string> Notes
)
{
    [JsonIgnore]
    public IReadOnlyList<Chart> Figures { get; init; } = [];
}

/// <summary>Reruns one paper's experiments from the scenarios under <c>scenarios/papers</c>. An instance serves one rerun.</summary>
internal abstract class Paper
{
    public static readonly IReadOnlyDictionary<string, Func<Paper>> ByName = new Dictionary<string, Func<Paper>>
    {
        ["che"] = () => new ChePaper(),
        ["rodriguez"] = () => new RodriguezPaper(),
        ["williamson"] = () => new WilliamsonPaper(),
        ["shi"] = () => new ShiPaper(),
        ["li"] = () => new LiPaper(),
    };

    private readonly List<Claim> _claims = [];
    private readonly List<string> _scenarios = [];
    private CellRunner? _runner;

    protected abstract string Citation { get; }

    protected abstract string Scale { get; }

    protected bool Full { get; private set; }

    protected CancellationToken Cancel { get; private set; }

    protected List<Chart> Figures { get; } = [];

    protected List<string> Notes { get; } = [];

    public static async Task<Reproduction> ReproduceAsync(
        string name,
        CellRunner runner,
        bool full,
        CancellationToken cancel
    )
    {
        var paper = ByName[name]();
        paper._runner = runner;
        paper.Full = full;
        paper.Cancel = cancel;
        await paper.RunAsync();
        return new Reproduction(
            name,
            paper.Citation,
            paper.Scale,
            [.. paper._scenarios.Distinct()],
            paper._claims,
            paper.Notes
        )
        {
            Figures = paper.Figures,
        };
    }

    protected abstract Task RunAsync();

    protected Scenario Load(string name)
    {
        _scenarios.Add($"papers/{name}");
        return Scenario.Read(ScenarioText.BuiltIn($"papers/{name}"));
    }

    protected Task<RunResult> Replay(Scenario scenario, bool withStreams = false) =>
        _runner!.RunAsync(new Cell(scenario, withStreams), Cancel);

    protected async Task<Dictionary<T, RunResult>> ReplayEach<T>(
        IEnumerable<T> cases,
        Func<T, Scenario> scenarioOf,
        bool withStreams = false
    )
        where T : notnull =>
        (
            await Task.WhenAll(
                cases.Select(async one => KeyValuePair.Create(one, await Replay(scenarioOf(one), withStreams)))
            )
        ).ToDictionary();

    /// <summary>Runs checks again under other inputs, and puts the new outcome under each claim that differed.</summary>
    protected void Reconsider(string label, Action checks)
    {
        var claims = _claims.Count;
        var figures = Figures.Count;
        checks();
        var again = _claims[claims..];
        _claims.RemoveRange(claims, again.Count);
        Figures.RemoveRange(figures, Figures.Count - figures);
        foreach (var claim in again)
        {
            if (
                _claims.FindIndex(first =>
                    (first.Where, first.What) == (claim.Where, claim.What) && first.Verdict != Claim.Holds
                )
                is >= 0
                    and var index
            )
                _claims.Insert(index + 1, claim with { What = label });
        }
    }

    protected void Check(string where, string what, string printed, string ours, bool holds) =>
        _claims.Add(new Claim(where, what, printed, ours, holds ? Claim.Holds : "differs"));

    /// <summary>A printed number holds if ours is within 5% of it, or within 15% where the paper says "about".</summary>
    protected void Compare(
        string where,
        string what,
        double printed,
        double ours,
        string unit = "",
        bool about = false
    ) => Compare(where, what, [printed], [ours], unit, about);

    protected void Compare(
        string where,
        string what,
        double[] printed,
        IEnumerable<double> ours,
        string unit = "",
        bool about = false
    ) =>
        Check(
            where,
            what,
            $"{(about ? "about " : "")}{string.Join(" / ", printed.Select(number => number.ToString("#,0.####")))}{unit}",
            Join(ours, unit),
            printed
                .Zip(ours)
                .All(pair => Math.Abs(pair.Second - pair.First) <= (about ? 0.15 : 0.05) * Math.Abs(pair.First))
        );

    /// <summary>Figures from a trace that is not public can hold only in their order.</summary>
    protected void CompareTrend(
        string where,
        string what,
        double[] printed,
        IEnumerable<double> ours,
        string unit = ""
    ) =>
        Check(
            where,
            $"{what} (in trend)",
            string.Join(" / ", printed) + unit,
            Join(ours, unit),
            printed
                .Zip(ours)
                .All(first =>
                    printed.Zip(ours).All(second => first.First <= second.First * 1.02 || first.Second > second.Second)
                )
        );

    private static string Join(IEnumerable<double> numbers, string unit) =>
        string.Join(
            " / ",
            numbers.Select(number =>
                number.ToString(
                    Math.Abs(number) switch
                    {
                        >= 1000 => "#,0",
                        >= 10 => "0.#",
                        _ => "0.###",
                    }
                )
            )
        ) + unit;
}
