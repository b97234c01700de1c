namespace HierCache.Tests.Caching.Eviction;

/// <summary>Each policy against a list that is searched in full for every victim.</summary>
public class NaiveModelTests
{
    [Theory]
    [InlineData("lru")]
    [InlineData("fifo")]
    [InlineData("lfu")]
    [InlineData("{ name: lfu-aging, maxMean: 3, maxCount: 12 }")]
    [InlineData("gds")]
    [InlineData("gdsf")]
    [InlineData("lfuda")]
    [InlineData("belady")]
    public void A_policy_holds_the_same_objects_as_its_model(string policy)
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var cache = PolicyContractTests.CacheWith(policy, "600B");
            var model = new Model(policy);
            var random = new Random(seed);
            for (var step = 1; step <= 1500; step++)
            {
                var key = (ulong)random.Next(random.Next(1, 90));
                var size = 8L << (int)(key % 4);
                var nextUse = (uint)random.Next(step + 1, 1 << 30);
                var request = new Request(key, size, step, number: (uint)step, nextUse: nextUse);
                Assert.Equal(model.Request(request), cache.ReplayIndependently(request));
                Assert.Equal(model.Items.Select(item => item.Key).Order(), cache.Store.Keys.Order());
            }
        }
    }

    [Fact]
    public void Random_evicts_every_copy_about_equally()
    {
        var cache = PolicyContractTests.CacheWith("random", "4 objects");
        var victims = new int[4];
        for (var key = 0UL; key < 8004; key++)
        {
            var before = cache.Store.Keys.Order().ToList();
            cache.ReplayIndependently(new Request(key, 1, key));
            if (before.Count == 4)
            {
                var victim = before.FindIndex(held => cache.Store.Find(held) < 0);
                victims[victim]++;
            }
        }

        Assert.All(victims, count => Assert.InRange(count, 1850, 2150));
    }

    private sealed record Item(ulong Key, long Size, double Stored)
    {
        public double Used { get; set; }

        public double Count { get; set; }

        public double Rank { get; set; }
    }

    private sealed class Model(string policy)
    {
        private double _inflation;

        public List<Item> Items { get; } = [];

        public bool Request(Request request)
        {
            var item = Items.Find(held => held.Key == request.Key);
            var hit = item is not null;
            if (!hit)
            {
                MakeRoomFor(request.Size);
                item = new Item(request.Key, request.Size, request.Time);
                Items.Add(item);
            }

            item.Used = request.Time;
            item.Count++;
            item.Rank = policy switch
            {
                "lru" => item.Used,
                "fifo" => item.Stored,
                "lfu" => item.Count,
                "gds" => _inflation + (1.0 / item.Size),
                "gdsf" => _inflation + (item.Count / item.Size),
                "lfuda" => _inflation + item.Count,
                "belady" => -(double)request.NextUse,
                _ => Math.Min(item.Rank + 1, 12),
            };
            if (policy.Contains("aging") && hit && Items.Average(held => held.Rank) > 3)
                Items.ForEach(held => held.Rank = Math.Ceiling(held.Rank / 2));
            return hit;
        }

        private void MakeRoomFor(long size)
        {
            while (Items.Sum(held => held.Size) + size > 600)
            {
                var victim = Items.MinBy(held => (held.Rank, held.Used));
                _inflation = victim.Rank;
                Items.Remove(victim);
            }
        }
    }
}
