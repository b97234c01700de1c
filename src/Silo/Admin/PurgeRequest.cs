using System.Text.Json;
using HierCache.Caching;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using Microsoft.AspNetCore.Http;

namespace HierCache.Silo.Admin;

/// <summary>The body of <c>POST /api/purge</c>: a URL or a prefix, tags, or both.</summary>
internal sealed record PurgeRequest(string? Url, bool Prefix, IReadOnlyList<string?>? Tags = null, bool Soft = false)
{
    public static async Task<PurgeRequest> ReadAsync(HttpRequest request)
    {
        const string Shape = "the body must be a JSON object with url, prefix, tags or soft";
        try
        {
            return await request.ReadFromJsonAsync<PurgeRequest>() ?? throw new BadInputException(Shape);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The second is for a charset that is not known.
            throw new BadInputException($"{Shape}. {error.Message}");
        }
    }

    /// <exception cref="BadInputException">It names nothing, or something that cannot be.</exception>
    public List<Purge> ToPurges()
    {
        var purges = TagsAsInFields().ConvertAll(tag => Purge.OfTag(tag));
        if (Url is not null || Prefix || purges.Count == 0)
        {
            var key = CacheKey.OfUrl(Url) ?? throw new BadInputException("The url must be a whole http or https URL.");
            purges.Add(Purge.OfUrl(key, Prefix));
        }

        return purges.ConvertAll(purge => purge with { IsSoft = Soft });
    }

    private List<string> TagsAsInFields()
    {
        var tags = (Tags ?? []).Select(tag => CacheTags.AsInFields(tag ?? "")).Distinct().ToList();
        if (tags.Contains("") || !CacheTags.AreWithinLimits(tags))
            throw new BadInputException($"Give {CacheTags.Limits}, and no empty one.");
        return tags;
    }
}
