namespace HierCache.Analysis.Planning;

/// <summary>A scenario key that a plan may change, with the YAML values to try.</summary>
/// <param name="Key">One of the constants below.</param>
/// <param name="Tier">The index of the tier that it applies to; null for the whole tree.</param>
/// <param name="Values">For cooperation, the widest group comes first.</param>
/// <param name="IsPinned">Whether the user fixed the key, or a part of it.</param>
internal sealed record Parameter(string Key, int? Tier, IReadOnlyList<string> Values, bool IsPinned)
{
    public const string Policy = "policy";
    public const string Cooperation = "cooperation";
    public const string Admit = "admit";
    public const string Placement = "placement";

    /// <summary>The value that removes the key.</summary>
    public const string None = "null";
}
