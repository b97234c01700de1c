namespace HierCache.Grains;

internal static class Protocol
{
    /// <summary>Raise it when a message or a struct in <see cref="Records{T}"/> changes. A silo refuses any other.</summary>
    public const int Version = 1;

    public const string StreamProvider = "hiercache";
    public const string MissStream = "misses";
    public const string DigestStream = "digests";
    public const string ServingMissStream = "serving-misses";
    public const string ServingDigestStream = "serving-digests";
}
