namespace HierCache.Caching.Placement;

internal sealed record PlacementChoice(string Name, PlacementRule Rule)
{
    /// <summary>Its name and options as they were written, by which two choices can be compared.</summary>
    public string Text { get; init; } = Name;
}

/// <summary>The placements that a scenario can name.</summary>
internal static class Placements
{
    public static readonly IReadOnlyDictionary<string, Func<ISettings, PlacementRule>> ByName = new Dictionary<
        string,
        Func<ISettings, PlacementRule>
    >
    {
        ["lce"] = _ => new LeaveCopyEverywhere(),
        ["lcd"] = _ => new LeaveCopyDown(),
        ["mcd"] = _ => new MoveCopyDown(),
        ["prob"] = settings => new ProbabilisticPlacement(settings),
        ["filter"] = settings => new FilterPlacement(settings),
        ["opt"] = settings => new OptPlacement(settings),
    };

    public static readonly PlacementChoice Default = new("lce", new LeaveCopyEverywhere());
}
